import { sql } from 'kysely';
import type { Value } from '#archive';
import type { Context, LiveTable } from '#ox';
import type { Update } from './meeting.js';

/** Spelled as in an archive. */
type Values = Readonly<Record<string, Value | null | undefined>>;

function pairs(columns: LiveTable | undefined, values: Values, operator: '=' | '<=>') {
  return Object.entries(values).map(([column, value = null]) => {
    const isBytes = typeof value === 'string' && columns?.get(column)?.type.encoding === 'bytes';
    return sql`${sql.id(column)} ${sql.raw(operator)} ${isBytes ? Buffer.from(value, 'base64') : value}`;
  });
}

/** The condition that a row has these values. */
export function valuesMatch(columns: LiveTable | undefined, values: Values) {
  const known = Object.entries(values).filter(([column]) => columns?.has(column));
  return sql.join(pairs(columns, Object.fromEntries(known), '<=>'), sql` AND `);
}

/** Gives the row of an update these values. */
export async function setValues(context: Context, { table, where }: Update, values: Values): Promise<void> {
  const columns = (await context.schema()).tables.get(table);
  const row = valuesMatch(columns, { cid: context.id, ...where });
  await sql`UPDATE ${sql.id(table)} SET ${sql.join(pairs(columns, values, '='))} WHERE ${row}`.execute(context.db);
}
