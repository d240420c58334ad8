import { sql } from 'kysely';
import type { Connection } from './connection.js';
import { isDatabaseError } from './database-error.js';
import type { LiveSchema } from './live-schema.js';
import type { UserTables } from './tables.generated.js';

interface Known {
  /** The tables that snapshots have wanted to read so far. */
  readonly wanted: Set<string>;
  /** Those in which an index finds a context's rows. To look for them in another could mean reading all of it. */
  indexed?: ReadonlySet<string>;
}

const knownOf = new WeakMap<LiveSchema, Known>();

async function tablesIndexedByContext({ db }: Connection<UserTables>): Promise<Set<string>> {
  const { rows } = await sql<{ name: string }>`
    SELECT DISTINCT table_name AS name FROM information_schema.statistics
    WHERE table_schema = DATABASE() AND seq_in_index = 1 AND column_name = 'cid'`.execute(db);
  return new Set(rows.map(({ name }) => name.toLowerCase()));
}

async function emptyAmong({ db }: Connection<UserTables>, cid: number, tables: readonly string[]): Promise<string[]> {
  if (tables.length === 0) return [];
  const probes = tables.map((name) => sql`EXISTS (SELECT 1 FROM ${sql.id(name)} WHERE cid = ${cid})`);
  const { rows } = await sql<{ found: unknown }>`SELECT CONCAT(${sql.join(probes)}) AS found`.execute(db);
  const found = String(rows[0]?.found);
  return tables.filter((_, at) => found[at] === '0');
}

/**
 * The tables in which one snapshot has no row of a context. A user is read from a hundred tables, of which many are
 * empty in most contexts. One statement finds those among the tables that earlier snapshots of the site have read.
 */
export class EmptyTables {
  readonly #wanted: Set<string>;
  readonly #empty: ReadonlySet<string>;

  /** The answer holds only as long as the session's snapshot. */
  static async find(connection: Connection<UserTables>, schema: LiveSchema, cid: number): Promise<EmptyTables> {
    const known = knownOf.get(schema) ?? { wanted: new Set() };
    knownOf.set(schema, known);
    if (known.wanted.size > 0) known.indexed ??= await tablesIndexedByContext(connection);
    const tables = [...known.wanted].filter((name) => known.indexed?.has(name.toLowerCase()));
    const empty = await emptyAmong(connection, cid, tables).catch((error) => {
      // This step may not need the table that it may not read.
      if (
        isDatabaseError(error, 'ER_TABLEACCESS_DENIED_ERROR') ||
        isDatabaseError(error, 'ER_COLUMNACCESS_DENIED_ERROR')
      )
        return [];
      throw error;
    });
    return new EmptyTables(known.wanted, new Set(empty));
  }

  private constructor(wanted: Set<string>, empty: ReadonlySet<string>) {
    this.#wanted = wanted;
    this.#empty = empty;
  }

  /** False if the table has rows, and also if that is not known. */
  has(table: string): boolean {
    this.#wanted.add(table);
    return this.#empty.has(table);
  }
}
