import { randomBytes } from 'node:crypto';
import { format } from 'mysql2';
import type { Value } from './database-server.js';
import { type ColumnDefinition, SCHEMA_VERSIONS, type SchemaVersion, schemaDefinition } from './schema.js';

/** 2024-01-15 09:00 UTC: the time of every row that names none. */
export const SAMPLE_TIME = 1705309200000;
const SAMPLE_DATETIME = '2024-01-15 09:00:00';
const TIME_COLUMN = /^(creating_date|creation_date|changing_date|last_modified|lastModified|modified|timestamp)$/;

/** Any of a table's columns. A BIGINT may be given as a number, and bytes as text. */
export type NewRow<Columns> = {
  readonly [Name in keyof Columns]?:
    | Columns[Name]
    | (string extends Columns[Name] ? number : never)
    | (Buffer extends Columns[Name] ? string : never)
    | undefined;
};

export type AnyRow = Readonly<Record<string, Value | undefined>>;

interface Table {
  readonly version: SchemaVersion;
  readonly database: 'configdb' | 'user';
  readonly schema: string;
  readonly name: string;
}

/**
 * One INSERT for all rows. A required column that a row leaves out gets a neutral value. A column that only the other
 * version has is skipped, so that one description of the data serves both.
 */
export function insertStatement({ version, database, schema, name }: Table, rows: readonly AnyRow[]): string {
  const definition = schemaDefinition(version)[database][name];
  if (!definition) throw new Error(`OX ${version} has no table ${name}.`);
  const named = new Set(rows.flatMap((row) => Object.keys(row)));
  for (const column of named) {
    const has = (other: SchemaVersion) =>
      schemaDefinition(other)[database][name]?.columns.some((c) => c.name === column);
    if (!SCHEMA_VERSIONS.some(has)) throw new Error(`Table ${name} has no column ${column}.`);
  }
  const columns = definition.columns.filter((column) => named.has(column.name) || !column.null);
  const values = rows.map((row) =>
    columns.map((column) => (row[column.name] === undefined ? neutralValue(column) : row[column.name])),
  );
  return format('INSERT INTO ??.?? (??) VALUES ?', [schema, name, columns.map((column) => column.name), values]);
}

function neutralValue(column: ColumnDefinition): Value {
  if (column.default !== undefined) return column.default;
  if (column.null) return null;
  if (column.type === 'binary(16)') return randomBytes(16);
  if (column.type === 'datetime') return SAMPLE_DATETIME;
  if (column.type.startsWith('bigint') && TIME_COLUMN.test(column.name)) return SAMPLE_TIME;
  return /int|double|decimal/.test(column.type) ? 0 : '';
}
