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
  readonly checksum: number | string;
}

/** Of all that a live schema says about one column. */
const COLUMN_CHECKSUM = sql.raw(
  `CRC32(CONCAT_WS('|', ${['table_name', 'ordinal_position', 'column_name', 'column_type', 'is_nullable', 'column_default', 'extra', 'character_set_name'].map((name) => `IFNULL(CAST(${name} AS BINARY), '-')`).join(', ')}))`,
);
const KEPT_SCHEMAS = 8;

/**
 * The live schemas that a site has read, by their checksum. The server is asked for the checksum each time, so any
 * change of a table is noticed. Equal schemas are the same object, which lets others keep what they derive from it.
 */
export class LiveSchemas {
  readonly #byChecksum = new Map<string, LiveSchema>();

  async of(connection: Connection<UserTables>): Promise<LiveSchema> {
    const known = this.#byChecksum.size > 0 && this.#byChecksum.get(await checksumOf(connection));
    if (known) return known;
    const columns = await describeColumns(connection);
    const schema = schemaOf(columns);
    const sum = columns.reduce((total, { checksum }) => total + Number(checksum), 0);
    if (this.#byChecksum.size >= KEPT_SCHEMAS) this.#byChecksum.clear();
    this.#byChecksum.set(`${columns[0]?.foldsNames} ${columns.length} ${sum}`, schema);
    return schema;
  }
}

async function checksumOf({ db }: Connection<UserTables>): Promise<string> {
  const { rows } = await sql<{ foldsNames: string; count: string; sum: string }>`
    SELECT @@lower_case_table_names AS foldsNames, COUNT(*) AS count, SUM(${COLUMN_CHECKSUM}) AS sum
    FROM information_schema.columns WHERE table_schema = DATABASE()`.execute(db);
  return rows.map(({ foldsNames, count, sum }) => `${foldsNames} ${count} ${sum}`).join();
}

async function describeColumns({ db }: Connection<UserTables>): Promise<Described[]> {
  const { rows } = await sql<Described>`
    SELECT @@lower_case_table_names AS foldsNames, table_name AS tableName, column_name AS name, CAST(column_type AS CHAR) AS type, is_nullable AS nullable,
      CAST(column_default AS CHAR) AS fallback, extra AS extra, character_set_name AS charset, ${COLUMN_CHECKSUM} AS checksum
    FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY ordinal_position`.execute(db);
  return rows;
}

function schemaOf(rows: readonly Described[]): LiveSchema {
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
