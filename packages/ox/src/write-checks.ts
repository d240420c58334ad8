import { type Kysely, sql } from 'kysely';
import { codeOf, type Problem } from '#errors';
import { isDatabaseError } from './database-error.js';

export type Right = 'INSERT' | 'UPDATE' | 'DELETE';

/** The rights that some work needs, by table. Every table must have a column `cid`. */
export type NeededRights = ReadonlyMap<string, readonly Right[]>;

/** How much one transaction may change, and the server's setting that says so. */
export interface TransactionLimit {
  readonly unit: 'rows' | 'bytes';
  readonly most: number;
  readonly setting: string;
  /** The text of each statement counts besides its rows. */
  readonly withStatements: boolean;
}

/** What a server allows a session to write. */
export interface WriteAccess {
  /** The setting that forbids all writing, if one does. */
  readonly readOnlyBy: string | undefined;
  readonly isCluster: boolean;
  readonly limits: readonly TransactionLimit[];
}

const READ_ONLY_SETTINGS = [
  'read_only',
  'super_read_only',
  'innodb_read_only',
  'tx_read_only',
  'transaction_read_only',
];
const STATEMENT_LOG_SETTINGS = ['binlog_annotate_row_events', 'binlog_rows_query_log_events'];
const LIMITS = [
  { unit: 'rows', setting: 'wsrep_max_ws_rows', onlyWith: 'wsrep_on' },
  { unit: 'bytes', setting: 'wsrep_max_ws_size', onlyWith: 'wsrep_on' },
  { unit: 'bytes', setting: 'max_binlog_cache_size', onlyWith: 'log_bin' },
] as const;

export async function writeAccess<Tables>(db: Kysely<Tables>): Promise<WriteAccess> {
  const names = [
    ...READ_ONLY_SETTINGS,
    ...STATEMENT_LOG_SETTINGS,
    ...LIMITS.flatMap(({ setting, onlyWith }) => [setting, onlyWith]),
  ];
  const { rows } = await sql<{ Variable_name: string; Value: string }>`
    SHOW SESSION VARIABLES WHERE Variable_name IN (${sql.join(names)})`.execute(db);
  const values = new Map(rows.map((row) => [row.Variable_name, row.Value]));
  const isOn = (name: string) => (values.get(name) ?? 'OFF') !== 'OFF';
  const withStatements = STATEMENT_LOG_SETTINGS.some(isOn);
  return {
    readOnlyBy: READ_ONLY_SETTINGS.find(isOn),
    isCluster: isOn('wsrep_on'),
    limits: LIMITS.filter(({ onlyWith }) => isOn(onlyWith))
      .map(({ unit, setting }) => ({ unit, setting, withStatements, most: Number(values.get(setting)) }))
      .filter(({ most }) => most > 0 && most <= Number.MAX_SAFE_INTEGER),
  };
}

/** One question settles the usual case: a grant on the whole server or on this very schema, with nothing revoked. */
async function mayWriteEverywhere<Tables>(db: Kysely<Tables>, schema: string): Promise<boolean> {
  const { rows } = await sql<Record<string, string>>`SHOW GRANTS`.execute(db);
  const grants = rows.flatMap((row) => Object.values(row));
  if (grants.some((grant) => grant.startsWith('REVOKE'))) return false;
  return grants.some((grant) => {
    const [, rights = '', on] = /^GRANT ([A-Z_, ]+) ON (\S+)\.\* TO /.exec(grant) ?? [];
    const covers = on === '*' || on?.replaceAll('\\', '') === `\`${schema}\``;
    return covers && (rights === 'ALL PRIVILEGES' || rights.includes('INSERT, UPDATE, DELETE'));
  });
}

/** The server checks the rights of a statement that it only explains, so roles and patterns count too. */
async function hasRight<Tables>(db: Kysely<Tables>, table: string, right: Right): Promise<boolean> {
  const statements = {
    INSERT: sql`INSERT INTO ${sql.id(table)} (cid) VALUES (0)`,
    UPDATE: sql`UPDATE ${sql.id(table)} SET cid = 0 WHERE FALSE`,
    DELETE: sql`DELETE FROM ${sql.id(table)} WHERE FALSE`,
  };
  try {
    await sql`EXPLAIN ${statements[right]}`.execute(db);
  } catch (error) {
    if (isDatabaseError(error, 'ER_TABLEACCESS_DENIED_ERROR')) return false;
    // Any other complaint about the statement comes after the check of the rights.
    if (codeOf(error) !== 'database-error') throw error;
  }
  return true;
}

const NAMED_TABLES = 3;

async function missingRights<Tables>(db: Kysely<Tables>, schema: string, needed: NeededRights): Promise<string[]> {
  if (await mayWriteEverywhere(db, schema)) return [];
  const missing = new Map<Right, string[]>();
  for (const [table, rights] of needed) {
    for (const right of new Set(rights)) {
      if (!(await hasRight(db, table, right))) missing.set(right, [...(missing.get(right) ?? []), table]);
    }
  }
  return [...missing].map(([right, tables]) => {
    const more = tables.length > NAMED_TABLES ? ` and ${tables.length - NAMED_TABLES} more` : '';
    return `${right} on ${tables.slice(0, NAMED_TABLES).join(', ')}${more}`;
  });
}

/** Why the session could not make these changes in its schema. It changes nothing to find out. */
export async function writeObstacles<Tables>(
  db: Kysely<Tables>,
  schema: string,
  needed: NeededRights,
): Promise<Problem[]> {
  const { readOnlyBy } = await writeAccess(db);
  const obstacles: Problem[] = [];
  if (readOnlyBy) {
    obstacles.push({
      code: 'database-read-only',
      message: `The server of the database "${schema}" is read-only (${readOnlyBy} is on), so it may be a replica. Name the server that takes writes with --db-host.`,
    });
  }
  const missing = await missingRights(db, schema, needed);
  if (missing.length > 0) {
    obstacles.push({
      code: 'database-rights-missing',
      message: `The database account lacks rights in "${schema}": ${missing.join('; ')}. Grant it SELECT, INSERT, UPDATE and DELETE there.`,
    });
  }
  return obstacles;
}
