import { readFileSync } from 'node:fs';
import type { Connection } from 'mysql2/promise';

export const SCHEMA_VERSIONS = ['7.10.6', '8.19'] as const;
export type SchemaVersion = (typeof SCHEMA_VERSIONS)[number];

export interface SchemaNames {
  readonly configdb: string;
  readonly schema: string;
}

export interface ColumnDefinition {
  readonly name: string;
  readonly type: string;
  readonly null: boolean;
  readonly default?: string;
  readonly collation?: string;
  readonly autoIncrement?: boolean;
}

interface ForeignKey {
  readonly columns: readonly string[];
  readonly table: string;
  readonly references: readonly string[];
  readonly onDelete?: string;
  readonly onUpdate?: string;
}

export interface TableDefinition {
  readonly collation: string;
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey: readonly string[];
  readonly unique: readonly (readonly string[])[];
  readonly indexes: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
}

export type SchemaDefinition = Readonly<Record<'configdb' | 'user', Readonly<Record<string, TableDefinition>>>>;

const definitions = new Map<SchemaVersion, SchemaDefinition>();

export function schemaDefinition(version: SchemaVersion): SchemaDefinition {
  const definition =
    definitions.get(version) ?? JSON.parse(readFileSync(new URL(`../schema/${version}.json`, import.meta.url), 'utf8'));
  definitions.set(version, definition);
  return definition;
}

/** Creates a configdb and a user schema with all their tables. */
export async function createSchemas(connection: Connection, version: SchemaVersion, names: SchemaNames): Promise<void> {
  const { configdb, user } = schemaDefinition(version);
  const database = (name: string, tables: typeof user) => [
    `CREATE DATABASE \`${name}\` CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci`,
    `USE \`${name}\``,
    ...Object.entries(tables).map(([table, definition]) => createTable(table, definition)),
  ];
  const statements = [...database(names.configdb, configdb), ...database(names.schema, user)];
  await connection.query(`SET foreign_key_checks = 0; ${statements.join(';\n')}; SET foreign_key_checks = 1`);
}

function createTable(name: string, table: TableDefinition): string {
  const parts = [
    ...table.columns.map(column),
    ...(table.primaryKey.length > 0 ? [`PRIMARY KEY ${key(table.primaryKey)}`] : []),
    ...table.unique.map((columns) => `UNIQUE KEY ${key(columns)}`),
    ...table.indexes.map((columns) => `KEY ${key(columns)}`),
    ...table.foreignKeys.map(foreignKey),
  ];
  return `CREATE TABLE \`${name}\` (${parts.join(', ')}) ENGINE=InnoDB COLLATE=${table.collation}`;
}

function column(definition: ColumnDefinition): string {
  return words(
    `\`${definition.name}\` ${definition.type}`,
    definition.collation && `COLLATE ${definition.collation}`,
    definition.null ? 'NULL' : 'NOT NULL',
    definition.default !== undefined && `DEFAULT '${definition.default}'`,
    definition.autoIncrement && 'AUTO_INCREMENT',
  );
}

function foreignKey({ columns, table, references, onDelete, onUpdate }: ForeignKey): string {
  return words(
    `FOREIGN KEY ${key(columns)} REFERENCES \`${table}\` ${key(references)}`,
    onDelete && `ON DELETE ${onDelete}`,
    onUpdate && `ON UPDATE ${onUpdate}`,
  );
}

/** A column may carry a prefix length, as in `name(191)`. */
function key(columns: readonly string[]): string {
  return `(${columns.map((name) => name.replace(/^\w+/, '`$&`')).join(', ')})`;
}

function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
