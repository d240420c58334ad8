import { sql } from 'kysely';
import { CONNECTOR_FILE, readConfigDirectory } from './config/config-directory.js';
import { parseConnectorFile, SERVER_ZONE, timeZoneOf, UNKNOWN_ZONE } from './config/driver-options.js';
import type { Context } from './context.js';
import { canonicalZone, UTC } from './datetime.js';

/** The zone that the URL of a context's database names. OX drops all parameters of that URL. */
export async function timeZoneInUrl({ configdb, id }: Context): Promise<string | undefined> {
  const pool = await (await configdb.db())
    .selectFrom('context_server2db_pool')
    .innerJoin('db_pool', 'db_pool_id', 'write_db_pool_id')
    .select('url')
    .where('cid', '=', id)
    .executeTakeFirst();
  const parameters = new URLSearchParams(pool?.url.split('?')[1]?.replaceAll('+', '%2B'));
  const name = parameters.get('connectionTimeZone') ?? parameters.get('serverTimezone');
  return name === null ? undefined : (canonicalZone(name) ?? name);
}

/**
 * The zone in which OX writes a context's DATETIME columns, or `unknown`. Undefined without OX's configuration, unless
 * the database's URL gives reason to doubt that the zone is OX's default.
 */
export async function storedTimeZone(context: Context): Promise<string | undefined> {
  const configured = context.configuration.timeZone();
  if (configured === undefined) return ((await timeZoneInUrl(context)) ?? UTC) === UTC ? undefined : UNKNOWN_ZONE;
  if (configured !== SERVER_ZONE) return configured;
  // Our own session is set to UTC, so only the global value says what a session of OX gets.
  const { rows } = await sql<{ zone: string }>`
    SELECT IF(@@global.time_zone = 'SYSTEM', @@system_time_zone, @@global.time_zone) AS zone`.execute(context.db);
  return canonicalZone(rows[0]?.zone ?? '') ?? UNKNOWN_ZONE;
}

/** The same from a configuration directory alone. Undefined if that is a partial copy, without dbconnector.yaml. */
export async function timeZoneInDirectory(directory: string): Promise<string | undefined> {
  const file = (await readConfigDirectory(directory)).file(CONNECTOR_FILE);
  const zone = file && timeZoneOf(await parseConnectorFile(file));
  return zone === SERVER_ZONE ? UNKNOWN_ZONE : zone;
}
