import type { Manifest } from '#archive';
import { RefusalError } from '#errors';
import { KINDS } from '#kinds';
import { type Kind, Scope } from '#model';
import type { Context, User } from '#ox';
import {
  type Marker,
  markersOfArchive,
  markersOfImport,
  markersOfOriginal,
  markersOfUser,
} from '../coordination/marker.js';
import { readRecord, recordedPublicFolders } from '../coordination/record.js';
import { Merged } from '../merge/merged.js';
import { readReceipt } from '../merge/receipt.js';
import { requireUser } from '../preconditions.js';
import type { UndoOptions } from './contracts.js';

/** One user of an import, as a marker proves it. */
export interface Member {
  readonly marker: Marker;
  readonly user: User;
  /** Set if the user existed before. */
  readonly merged: Merged | undefined;
  /** The markers of later imports into the same user. */
  readonly later: readonly Marker[];
}

export const nameOf = ({ user }: Member) => `"${user.login}" (user ${user.id})`;

export function noSuchCopy(context: Context, what: string, hint = ''): RefusalError {
  return new RefusalError(
    'no-such-copy',
    `Nobody in context ${context.id} has the marker of ${what}, so nothing is taken back. ${hint}` +
      'An original, and a copy that usercopy 0.1 made, have no marker. If an undo was cut short, run "usercopy cleanup".',
  );
}

/** The import that brought an archive into the context. A login or an ID only chooses among the marked users. */
export async function findImport(
  context: Context,
  { archiveId, source }: Manifest,
  { user: name, otherArchive }: Pick<UndoOptions, 'user' | 'otherArchive'>,
): Promise<string> {
  const user = name === undefined ? undefined : await requireUser(context, name);
  const chosen = (markers: Marker[]) => markers.filter(({ userId }) => !user || userId === user.id);
  const ofArchive = chosen(await markersOfArchive(context, archiveId));
  const ofOriginal = ofArchive.length > 0 ? [] : chosen(await markersOfOriginal(context, source));
  const markers = otherArchive ? [...ofArchive, ...ofOriginal] : ofArchive;
  const [importId, second] = new Set(markers.map((marker) => marker.importId));
  if (importId && !second) return importId;

  const listed = (some: Marker[]) => some.map(({ names, userId }) => `"${names.login}" (user ${userId})`).join(', ');
  if (importId) {
    const next = user ? 'Name the archive of the one that you mean.' : 'Name one with --user.';
    const message = `Context ${context.id} has several imports of "${source.login}": ${listed(markers)}. ${next}`;
    throw new RefusalError('copy-unclear', message);
  }
  const hint = `${listed(ofOriginal)} came from another archive of "${source.login}": name that one, or add --other-archive. `;
  throw noSuchCopy(context, `this archive${user ? ` as user ${user.id}` : ''}`, ofOriginal.length > 0 ? hint : '');
}

export async function laterImports(
  context: Context,
  { userId, importId, importedAt, into }: Marker,
): Promise<Marker[]> {
  const others = (await markersOfUser(context, userId)).filter((other) => other.importId !== importId);
  return others.filter((other) => !into || (other.into && other.importedAt >= importedAt));
}

/** The import's users as one team, with the public folders, groups and resources that its record names. */
export async function scopeOfTeam(context: Context, members: readonly [Member, ...Member[]]): Promise<Scope<Kind>> {
  const record = await readRecord(context, members[0].marker);
  const users = members.map(({ user }) => user.id);
  return new Scope(
    context,
    await context.schema(),
    { users, publicFolders: record.get(recordedPublicFolders), record },
    KINDS,
  );
}

export async function membersOf(context: Context, importId: string, stateDir: string): Promise<[Member, ...Member[]]> {
  const members: Member[] = [];
  for (const marker of await markersOfImport(context, importId)) {
    members.push({
      marker,
      user: await requireUser(context, marker.userId),
      merged: marker.into && new Merged(await readReceipt(stateDir, importId)),
      later: await laterImports(context, marker),
    });
  }
  const [first, ...rest] = members;
  if (!first) throw noSuchCopy(context, 'this import');
  return [first, ...rest];
}
