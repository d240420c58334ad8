import type { IdSet, Lapse } from '#model';
import { CONTEXT_STORE_OWNER, type Context, lastId, type Sequence, storageUsed } from '#ox';

/** The highest ID that a copy has from one of the context's counters. */
export interface TakenIds {
  readonly noun: string;
  readonly sequence: Sequence;
  readonly highest: number;
}

/** A counter that is behind gives OX an ID that is in use, so the user's next new item fails or replaces an old one. */
export async function sequenceLapses(context: Context, taken: readonly TakenIds[]): Promise<Lapse[]> {
  const lapses: Lapse[] = [];
  for (const { noun, sequence, highest } of taken) {
    const last = (await lastId(context, sequence)) ?? 0;
    if (last >= highest) continue;
    const { table, key } = sequence;
    const counter = key ? `${table} (${key.column} ${key.value})` : table;
    const message = `the counter ${counter} stands at ${last}, behind ${noun} ${highest}, so OX would give out that ID again`;
    lapses.push({ table, item: `counter of ${noun} IDs`, message });
  }
  return lapses;
}

/**
 * A usage counter must cover at least the copy's files. More cannot be asked of it: it also counts the files of other
 * users, and files that OX keeps for a while.
 */
export async function usageLapses(
  context: Context,
  users: IdSet,
  bytesByOwner: ReadonlyMap<number, number>,
): Promise<Lapse[]> {
  const lapses: Lapse[] = [];
  for (const [owner, bytes] of bytesByOwner) {
    const used = await storageUsed(context, owner);
    // The user kind reports a personal store that has no counter at all.
    if (used === undefined ? users.has(owner) : used >= bytes) continue;
    const whose = owner === CONTEXT_STORE_OWNER ? "the context's" : users.size > 1 ? `user ${owner}'s` : "the user's";
    const message = `the usage counter of ${whose} filestore says ${used ?? 0} bytes, but the copy has ${bytes} there; OX's recalculatefilestoreusage repairs it`;
    lapses.push({ table: 'filestore_usage', item: 'usage counter', message });
  }
  return lapses;
}
