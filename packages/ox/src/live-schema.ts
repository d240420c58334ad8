import { sql } from 'kysely';
import { type ColumnType, parseColumnType } from './column-type.js';
import type { Connection } from './connection.js';
import { MIXED_CASE_TABLES, type UserTables } from './tables.generated.js';

export interface LiveColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  /** Whether an INSERT that omits the column stores something other than NULL. */
  readonly hasDefault: boolean;
  readonly charset: string | undefined;
}

export type LiveTable = ReadonlyMap<string, LiveColumn>;

/** The two generations of the schema. Details differ within each, so only conversions of content may ask. */
export type SchemaVersion = '7.10.6' | '8.x';

/** A user schema as it really is. */
export interface LiveSchema {
  readonly version: SchemaVersion;
  readonly tables: ReadonlyMap<string, LiveTable>;
}

/** For a server that keeps the names of tables in lower case. */
const SPELLINGS = new Map(MIXED_CASE_TABLES.map((name) => [name.toLowerCase(), name]));

interface Described {
  readonly foldsNames: string;
  readonly tableName: string;
  readonly name: string;
  readonly type: string;
  readonly nullable: string;
  readonly fallback: string | null;
  readonly extra: string;
  readonly charset: string | null;
}

export async function readLiveSchema({ db }: Connection<UserTables>): Promise<LiveSchema> {
  const { rows } = await sql<Described>`
    SELECT @@lower_case_table_names AS foldsNames, table_name AS tableName, column_name AS name, CAST(column_type AS CHAR) AS type, is_nullable AS nullable,
      CAST(column_default AS CHAR) AS fallback, extra AS extra, character_set_name AS charset
    FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`.execute(db);
  const types = new Map([...new Set(rows.map(({ type }) => type))].map((type) => [type, parseColumnType(type)]));
  const tables = new Map<string, Map<string, LiveColumn>>();
  for (const { foldsNames, tableName: stored, name, type, nullable, fallback, extra, charset } of rows) {
    const tableName = (Number(foldsNames) > 0 && SPELLINGS.get(stored)) || stored;
    // The server computes these, and refuses a value for them.
    if (/(VIRTUAL|STORED|PERSISTENT) GENERATED/i.test(extra)) continue;
    const columns = tables.get(tableName) ?? new Map<string, LiveColumn>();
    tables.set(tableName, columns);
    columns.set(name, {
      name,
      type: types.get(type) as ColumnType,
      nullable: nullable === 'YES',
      // MariaDB spells a default of NULL out.
      hasDefault: (fallback !== null && fallback !== 'NULL') || /auto_increment/i.test(extra),
      charset: charset ?? undefined,
    });
  }
  return { version: tables.get('user')?.has('uidNumber') ? '7.10.6' : '8.x', tables };
}

/** Those of the tables that a rollback or a snapshot would not cover. */
export async function tablesWithoutTransactions(
  { db }: Connection<UserTables>,
  tables: readonly string[],
): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    SELECT table_name AS name FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_name IN (${sql.join(tables)})
      AND engine NOT IN (SELECT engine FROM information_schema.engines WHERE transactions = 'YES' AND savepoints = 'YES')
  `.execute(db);
  return rows.map(({ name }) => name);
}
