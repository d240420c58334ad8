import type { Context } from '#ox';
import { CONTEXT_STORE_OWNER, type Store, storeOfUser } from '#ox';
import type { JournalStore } from '../cleanup/journal-format.js';
import { requireOwnStore } from '../stores/evidence.js';
import { openStore } from '../stores/open-store.js';
import type { Footprint } from './footprint.js';

/** The files of a footprint, as the stores have them. */
export interface Holdings {
  readonly stores: JournalStore[];
  /** The filestore of each personal store that goes, by its user. */
  readonly personal: ReadonlyMap<number, number>;
  readonly bytesByOwner: ReadonlyMap<number, number>;
  readonly files: number;
  readonly bytes: number;
}

/** Throws unless this host reaches the very stores that hold the files. OX counts real sizes, and so does import. */
export async function findHoldings(context: Context, footprint: Footprint, signal?: AbortSignal): Promise<Holdings> {
  const stores = new Map<number, Store>([...footprint.files].map(([owner, { store }]) => [owner, store]));
  const personal = new Map<number, number>();
  for (const user of footprint.accounts.values) {
    const store = await storeOfUser(context, user);
    if (store.owner === CONTEXT_STORE_OWNER || store.owner !== user) continue;
    stores.set(user, store);
    personal.set(user, store.filestoreId);
  }

  const holdings = {
    stores: [] as JournalStore[],
    personal,
    bytesByOwner: new Map<number, number>(),
    files: 0,
    bytes: 0,
  };
  for (const [owner, store] of stores) {
    await requireOwnStore(context, store);
    const filestore = await openStore(context, store);
    const { recorded = new Map<string, number>(), uncounted = [] } = footprint.files.get(owner) ?? {};
    const locations = [...recorded.keys()];
    const sizes = await filestore.sizes(locations, signal);
    const bytes = locations.reduce((sum, location, index) => sum + (sizes[index] ?? recorded.get(location) ?? 0), 0);
    const { uri, name } = store;
    const place = { uri, name, resolved: filestore.name, existed: !personal.has(owner) };
    holdings.stores.push({ ...place, files: [], locations: [...locations, ...uncounted] });
    holdings.bytesByOwner.set(owner, bytes);
    holdings.files += locations.length;
    holdings.bytes += bytes;
  }
  return holdings;
}
