// Whether the target's servers would let an import write, found out without writing.

import type { Problem } from '#errors';
import { KINDS } from '#kinds';
import { type Context, type Right, writeObstacles } from '#ox';

/** What every import writes besides the archive's rows: claim, turn, marker, default group and usage. */
const ALWAYS_NEEDED: readonly (readonly [string, readonly Right[]])[] = [
  ['contextAttribute', ['INSERT', 'UPDATE', 'DELETE']],
  ['user_attribute', ['INSERT']],
  ['groups_member', ['INSERT']],
  ['filestore_usage', ['INSERT', 'UPDATE']],
];
const SEQUENCE_TABLE = /^sequence|_sequence$/;

/** What an import is going to write. */
export interface WriteNeeds {
  readonly tables: readonly string[];
  readonly sequences: readonly string[];
  readonly personalStore: boolean;
}

/** The needs of an import of any user. */
async function allNeeds(context: Context): Promise<WriteNeeds> {
  const live = [...(await context.schema()).tables.keys()];
  const declared = new Set<string>(KINDS.flatMap(({ tables }) => tables.map(({ name }) => name)));
  return {
    tables: live.filter((name) => declared.has(name)),
    sequences: live.filter((name) => SEQUENCE_TABLE.test(name)),
    personalStore: true,
  };
}

/** A read-only server, and missing rights. Without `needs`, it answers for an import of any user. */
export async function writeAccessObstacles(context: Context, needs?: WriteNeeds): Promise<Problem[]> {
  const { tables, sequences, personalStore } = needs ?? (await allNeeds(context));
  // A kind's `finish` updates some of the rows that were inserted.
  const rights = new Map(ALWAYS_NEEDED);
  for (const table of [...tables, ...sequences]) rights.set(table, ['INSERT', 'UPDATE']);
  const obstacles = await writeObstacles(context.db, context.schemaName, rights);
  if (!personalStore) return obstacles;
  const inConfigdb = new Map<string, Right[]>([['filestore2user', ['INSERT', 'DELETE']]]);
  const { database } = context.configuration.configdb;
  return [...obstacles, ...(await writeObstacles(await context.configdb.db(), database, inConfigdb))];
}
