import { sql } from 'kysely';
import { type Problem, RefusalError } from '#errors';
import { releaseSystemFolders } from '#kinds';
import { whereClauses } from '#model';
import { type Context, type Right, tablesWithoutTransactions, writeObstacles } from '#ox';
import type { Footprint } from './footprint.js';

export function changedMeanwhile(): RefusalError {
  return new RefusalError(
    'target-changed',
    'The copy was changed while undo ran. Nothing was taken back. Disable the user, run closesessions, and try again.',
  );
}

/** A server, an account or a table that would not let undo delete all or nothing. */
export async function deletionObstacles(context: Context, { deletions }: Footprint): Promise<Problem[]> {
  const schema = await context.schema();
  const used = deletions.filter(({ table, rows }) => {
    const columns = schema.tables.get(table);
    return columns && !whereClauses(context.id, columns, rows).next().done;
  });
  const rights = new Map<string, Right[]>(used.map(({ table }) => [table, ['DELETE']]));
  rights.set('contextAttribute', ['INSERT', 'UPDATE', 'DELETE']).set('user_attribute', ['DELETE']);
  const unsafe = await tablesWithoutTransactions(context.connection, [...rights.keys(), 'filestore_usage']);
  return [
    ...(await writeObstacles(context.db, context.schemaName, rights)),
    ...unsafe.map((table) => ({
      code: 'table-not-transactional',
      message: `The target's table ${table} cannot be rolled back. Convert it to InnoDB.`,
    })),
  ];
}

/** A SELECT sees the snapshot that was checked, and a DELETE the present. They must agree. */
export async function removeRows(context: Context, footprint: Footprint): Promise<void> {
  const { db, id } = context;
  const schema = await context.schema();
  await releaseSystemFolders(context, footprint);
  for (const { table, rows } of footprint.deletions) {
    const columns = schema.tables.get(table);
    for (const where of columns ? whereClauses(id, columns, rows) : []) {
      const from = sql`FROM ${sql.id(table)} WHERE ${where}`;
      const seen = await sql<{ count: string }>`SELECT COUNT(*) AS count ${from}`.execute(db);
      const count = Number(seen.rows[0]?.count);
      // A DELETE locks all that it scans, which can be the whole context's part of a table.
      if (count === 0) continue;
      const { numAffectedRows } = await sql`DELETE ${from}`.execute(db);
      if (Number(numAffectedRows ?? 0) > count) throw changedMeanwhile();
    }
  }
}

/** Every upload waits for a usage row, so this comes last. A counter that was too low stops at 0. */
export async function lowerUsage({ db, id }: Context, bytesByOwner: ReadonlyMap<number, number>): Promise<void> {
  for (const [owner, bytes] of bytesByOwner) {
    await sql`UPDATE filestore_usage SET used = GREATEST(used, ${bytes}) - ${bytes}
      WHERE cid = ${id} AND user = ${owner}`.execute(db);
  }
}
