import { RefusalError } from '#errors';
import type { Filestore } from '#filestore';
import { accountRow, hasPersonalStore } from '#kinds';
import type { Arrival } from '#model';
import { IdSet, recordedStandIns, STAND_INS } from '#model';
import { CONTEXT_STORE_OWNER, type Context, contextStore, personalStoreName, type Store, storeOfUser } from '#ox';
import type { Encounter } from '../merge/match.js';
import { openStore } from '../stores/open-store.js';

/** The blobs that go to one store, and their size in the archive. */
export interface Share {
  readonly blobs: IdSet;
  bytes: number;
}

export interface Shares {
  readonly context: Share;
  /** Of each member who has a personal store, and of the admin's stand-in, by their ID in the archive. */
  readonly personal: ReadonlyMap<unknown, Share>;
}

export async function hasOwnDriveStore(context: Context, { existing, userId, facts }: Arrival): Promise<boolean> {
  if (existing) return (await storeOfUser(context, userId)).owner !== CONTEXT_STORE_OWNER;
  return hasPersonalStore(facts.get(accountRow).row);
}

export const allShares = ({ context, personal }: Shares): Share[] => [...personal.values(), context];

export function isShared(shares: Shares, blob: number): boolean {
  return shares.context.blobs.has(blob) || allShares(shares).some(({ blobs }) => blobs.has(blob));
}

/** Reads the blob index. A file whose table or column is dropped, or whose row is `unwritten`, goes nowhere. */
export async function shareOutFiles(encounter: Encounter, unwritten?: IdSet): Promise<Shares> {
  const {
    arrival,
    checked: { archive, files },
    landings,
  } = encounter;
  const context = { blobs: new IdSet(), bytes: 0 };
  const personal = new Map<unknown, Share>();
  for (const member of arrival.team.all) {
    if (await hasOwnDriveStore(encounter.context, member))
      personal.set(member.sourceId, { blobs: new IdSet(), bytes: 0 });
  }
  const { admin } = arrival.record.get(recordedStandIns);
  if (admin !== undefined && (await storeOfUser(encounter.context, admin)).owner !== CONTEXT_STORE_OWNER) {
    personal.set(STAND_INS.admin, { blobs: new IdSet(), bytes: 0 });
  }
  const written = new Map(landings.map(({ table, written = [] }) => [table, new Set(written.map(({ name }) => name))]));
  for await (const { number, size } of archive.blobs()) {
    const use = files.of(number);
    if (!use || !written.get(use.table)?.has(use.column) || unwritten?.has(number)) continue;
    const share = (use.file.store === 'drive' && personal.get(files.ownerOf(number))) || context;
    share.blobs.add(number);
    share.bytes += size;
  }
  return { context, personal };
}

export interface Destination extends Share {
  readonly store: Store;
  /** The import makes this store, for a new user. */
  readonly isNew?: boolean;
  /** The source's login of that user. */
  readonly login?: string;
}

async function personalStore(context: Context, { filestoreId, userId, facts }: Arrival): Promise<Store> {
  const uri = await context.configdb.filestoreUri(filestoreId);
  if (!uri) {
    throw new RefusalError(
      'no-such-filestore',
      `The target has no filestore ${filestoreId}. Name one that OX's listfilestore shows with --filestore.`,
    );
  }
  const quota = BigInt(facts.get(accountRow).row?.quota_max ?? -1);
  // The owner must not be taken for the context, even before the user has an ID.
  return { owner: userId || -1, filestoreId, uri, name: personalStoreName(context.id, userId), quota };
}

/** One function per store that the import touches, since each can be refused on its own. */
export function destinationsOf(context: Context, arrival: Arrival, shares: Shares): (() => Promise<Destination>)[] {
  const ofMembers = arrival.team.all.flatMap((member): (() => Promise<Destination>)[] => {
    const share = shares.personal.get(member.sourceId);
    if (!share) return [];
    if (!member.existing)
      return [
        async () => ({ ...share, store: await personalStore(context, member), isNew: true, login: member.from.login }),
      ];
    return share.blobs.size > 0 ? [async () => ({ ...share, store: await storeOfUser(context, member.userId) })] : [];
  });
  const [ofAdmin, { admin = 0 }] = [shares.personal.get(STAND_INS.admin), arrival.record.get(recordedStandIns)];
  return [
    ...ofMembers,
    ...(ofAdmin?.blobs.size ? [async () => ({ ...ofAdmin, store: await storeOfUser(context, admin) })] : []),
    ...(shares.context.blobs.size > 0 ? [async () => ({ ...shares.context, store: await contextStore(context) })] : []),
  ];
}

export interface OpenDestination extends Destination {
  readonly filestore: Filestore;
}

export async function openDestinations(context: Context, arrival: Arrival, shares: Shares): Promise<OpenDestination[]> {
  const destinations: OpenDestination[] = [];
  for (const find of destinationsOf(context, arrival, shares)) {
    const destination = await find();
    destinations.push({ ...destination, filestore: await openStore(context, destination.store) });
  }
  return destinations;
}
