import { type RawBuilder, sql } from 'kysely';
import { RefusalError } from '#errors';
import type { Context } from './context.js';
import { inconsistency } from './inconsistency.js';
import type { UserTables } from './tables.generated.js';

/** One counter of a context. Its `id` column holds the last ID handed out. */
export interface Sequence {
  readonly table: keyof UserTables;
  /** The key beside `cid`. A counter that has one gets its row on first use; the others have theirs from the start. */
  readonly key?: { readonly column: 'account' | 'type'; readonly value: number | string };
}

/** OX holds IDs in signed 32-bit integers, although the columns are unsigned. */
const HIGHEST_ID = 2_147_483_647;

function rowOf(context: Context, { key }: Sequence) {
  return sql`cid = ${context.id}${key ? sql` AND ${sql.id(key.column)} = ${key.value}` : sql``}`;
}

/** The last ID handed out, or undefined if the counter has no row. */
export async function lastId(context: Context, sequence: Sequence): Promise<number | undefined> {
  const query = sql<{ id: number }>`SELECT id FROM ${sql.id(sequence.table)} WHERE ${rowOf(context, sequence)}`;
  return (await query.execute(context.db)).rows[0]?.id;
}

/** The same as SQL, and 0 if the counter has no row. */
export function lastIdExpression(context: Context, sequence: Sequence): RawBuilder<unknown> {
  return sql`COALESCE((SELECT id FROM ${sql.id(sequence.table)} WHERE ${rowOf(context, sequence)}), 0)`;
}

/** Throws unless the counter can hand out `count` more IDs. */
export async function checkSequence(context: Context, sequence: Sequence, count: number): Promise<void> {
  const last = await lastId(context, sequence);
  if (last === undefined && !sequence.key) {
    throw inconsistency(`Context ${context.id} has no row in ${sequence.table}.`);
  }
  if ((last ?? 0) + count > HIGHEST_ID) {
    throw new RefusalError(
      'ids-exhausted',
      `${sequence.table} of context ${context.id} stands at ${last} and cannot give ${count} more IDs. Use another context.`,
    );
  }
}

/** Takes `count` consecutive IDs and returns the first. Each statement commits at once, so nobody has to wait. */
export async function reserveIds(context: Context, sequence: Sequence, count: number): Promise<number> {
  const table = sql.id(sequence.table);
  if (sequence.key) {
    await sql`INSERT INTO ${table} (cid, ${sql.id(sequence.key.column)}, id)
      VALUES (${context.id}, ${sequence.key.value}, 0) ON DUPLICATE KEY UPDATE id = id`.execute(context.db);
  }
  const { numAffectedRows, insertId } = await sql`UPDATE ${table} SET id = LAST_INSERT_ID(id + ${count})
    WHERE ${rowOf(context, sequence)} AND id <= ${HIGHEST_ID - count}`.execute(context.db);
  if (numAffectedRows === 1n && insertId) return Number(insertId) - count + 1;
  await checkSequence(context, sequence, count);
  throw inconsistency(`${sequence.table} of context ${context.id} gave no ID.`);
}
