import { type RawBuilder, sql } from 'kysely';
import type { Row } from '../../../archive/src/index.js';
import type { Cell, LiveColumn } from '../../../ox/src/index.js';
import type { Lookups, Table } from '../declare/table.js';
import type { Scope } from './scope.js';

export interface StoredBatch {
  readonly rows: Row[];
  /** One per row, if any were asked for. */
  readonly lookups: Lookups[];
}

/** The driver turns geometry into objects, and rounds when it parses a double. */
function expressionFor({ name, type }: LiveColumn): RawBuilder<unknown> {
  if (type.encoding === 'float') return sql`CAST(${sql.id(name)} + 0e0 AS CHAR)`;
  if (type.encoding === 'bytes' && !/blob|binary/.test(type.base)) return sql`CAST(${sql.id(name)} AS BINARY)`;
  return sql.id(name);
}

/** The user's rows of a table, with every column that it really has, as an archive spells them. */
export async function* storedRows(
  scope: Scope,
  table: Table,
  lookups: Readonly<Record<string, RawBuilder<unknown>>> = {},
): AsyncGenerator<StoredBatch> {
  const columns = [...(scope.schema.tables.get(table.name)?.values() ?? [])];
  const names = columns.map(({ name }) => name);
  const isFloat = columns.map(({ type }) => type.encoding === 'float');
  const lookupNames = Object.keys(lookups);
  const expressions = [...columns.map(expressionFor), ...Object.values(lookups)];

  const toRow = (cells: Cell[]): Row => {
    const row: Row = {};
    for (let index = 0; index < names.length; index++) {
      const cell = cells[index] as Cell;
      if (cell === null) continue;
      row[names[index] as string] =
        typeof cell === 'object' ? cell.toString('base64') : isFloat[index] ? Number(cell) : cell;
    }
    return row;
  };
  const toLookups = (cells: Cell[]): Lookups => {
    const found: Record<string, Cell | undefined> = {};
    for (const [index, name] of lookupNames.entries()) found[name] = cells[names.length + index] ?? undefined;
    return found;
  };

  const selections = await table.rows(scope);
  for await (const batch of scope.select(table.name, selections, expressions, { orderBy: table.orderBy })) {
    yield { rows: batch.map(toRow), lookups: lookupNames.length > 0 ? batch.map(toLookups) : [] };
  }
}
