import { sql } from 'kysely';
import type { Context } from '#ox';
import type { Update } from './meeting.js';

type Values = Update['before'];

async function equations(context: Context, table: string, values: Values) {
  const columns = (await context.schema()).tables.get(table);
  return Object.entries(values).map(([column, value]) => {
    const isBytes = typeof value === 'string' && columns?.get(column)?.type.encoding === 'bytes';
    return sql`${sql.id(column)} = ${isBytes ? Buffer.from(value, 'base64') : value}`;
  });
}

/** Gives the row of an update these values, which are spelled as in an archive. */
export async function setValues(context: Context, { table, where }: Update, values: Values): Promise<void> {
  const row = sql.join(await equations(context, table, { cid: context.id, ...where }), sql` AND `);
  await sql`UPDATE ${sql.id(table)} SET ${sql.join(await equations(context, table, values))} WHERE ${row}`.execute(
    context.db,
  );
}
