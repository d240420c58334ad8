import { type RawBuilder, sql } from 'kysely';
import type { Row } from '#archive';
import { type Cell, cellDecoder, type LiveColumn, type LiveTable, packetDecoder } from '#ox';
import type { Scope } from './scope.js';
import type { Lookups, Table } from './table.js';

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

interface Reading {
  readonly columns: readonly LiveColumn[];
  readonly selectList: RawBuilder<unknown>;
}

/** A site keeps a live table from user to user, and with it this and the compiled decoder. */
const readings = new WeakMap<LiveTable, Reading>();

function readingOf(live: LiveTable, { db }: Scope['context']): Reading {
  let reading = readings.get(live);
  if (!reading) {
    const columns = [...live.values()];
    reading = { columns, selectList: sql.raw(sql.join(columns.map(expressionFor)).compile(db).sql) };
    readings.set(live, reading);
  }
  return reading;
}

/** The user's rows of a table, with every column that it really has, as an archive spells them. */
export async function* storedRows(
  scope: Scope,
  table: Table,
  lookups: Readonly<Record<string, RawBuilder<unknown>>> = {},
): AsyncGenerator<StoredBatch> {
  const live = scope.schema.tables.get(table.name);
  if (!live) return;
  const { columns, selectList } = readingOf(live, scope.context);
  const lookupNames = Object.keys(lookups);
  const expressions = [selectList, ...Object.values(lookups)];
  const fromCells = cellDecoder(columns);
  const toRow = (result: Row | Cell[]) => (Array.isArray(result) ? fromCells(result) : result);
  const toLookups = (result: Row | Cell[]): Lookups =>
    Object.fromEntries(
      lookupNames.map((name, index) => [name, (result as Cell[])[columns.length + index] ?? undefined]),
    );

  // Only the driver knows the types of look-ups.
  const decode = lookupNames.length === 0 ? packetDecoder(columns) : undefined;
  for (const part of scope.partsFor(table)) {
    for (const query of scope.queries(table.name, await table.rows(part), expressions, { orderBy: table.orderBy })) {
      for await (const batch of scope.context.connection.stream(query, decode)) {
        yield { rows: batch.map(toRow), lookups: decode ? [] : batch.map(toLookups) };
      }
    }
  }
}
