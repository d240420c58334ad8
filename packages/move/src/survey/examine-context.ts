import { sql } from 'kysely';
import { KINDS, oldStorageProblems } from '#kinds';
import {
  type Context,
  canonicalZone,
  checkSequence,
  checkStorageQuota,
  contextStore,
  type Store,
  storedTimeZone,
  storeOfUser,
  tablesWithoutTransactions,
  timeZoneInUrl,
  writeAccess,
} from '#ox';
import { maintenanceObstacles } from '../import/context-state.js';
import { USER_IDS } from '../import/reserve-ids.js';
import { writeAccessObstacles } from '../import/write-access.js';
import { refuseDuringSchemaUpdate } from '../preconditions.js';
import { storeEvidence, unrecognised } from '../stores/evidence.js';
import { openStore } from '../stores/open-store.js';
import type { CheckList } from './check-list.js';

async function declaredTables(context: Context): Promise<string[]> {
  const live = (await context.schema()).tables;
  return [...new Set(KINDS.flatMap(({ tables }) => tables.map(({ name }) => name)))].filter((name) => live.has(name));
}

async function examineState(context: Context, list: CheckList, isSource: boolean): Promise<void> {
  const { name, enabled } = context.record;
  const obstacles = isSource ? [] : maintenanceObstacles(context.record, {});
  if (obstacles.length > 0) list.fail('context', ...obstacles);
  else if (enabled) list.pass('context', `${name}, enabled`);
  else list.warn('context', `${name} is disabled, so nobody can log in.`);
}

async function examineServer(context: Context, list: CheckList): Promise<void> {
  const { rows } = await sql<{ Variable_name: string; Value: string }>`
    SHOW STATUS WHERE Variable_name IN ('Ssl_version', 'wsrep_cluster_size')`.execute(context.db);
  const status = new Map(rows.map((row) => [row.Variable_name, row.Value]));
  const [server] = (await sql<{ version: string }>`SELECT VERSION() AS version`.execute(context.db)).rows;
  const [number] = server?.version.split('-') ?? [];
  const product = server?.version.includes('MariaDB') ? 'MariaDB' : 'MySQL';
  list.pass('server', `${product} ${number} at ${context.host}, ${status.get('Ssl_version') || 'without TLS'}`);

  const { isCluster, limits } = await writeAccess(context.db);
  const shape = isCluster ? `Galera with ${status.get('wsrep_cluster_size')} node(s)` : 'No Galera cluster';
  const bounds = limits.map(({ most, unit, setting }) => `; an import can write up to ${most} ${unit} (${setting})`);
  list.pass('cluster', shape + bounds.join(''));
}

async function examineSchema(context: Context, list: CheckList, isSource: boolean): Promise<void> {
  await refuseDuringSchemaUpdate(context);
  list.pass('schema', `"${context.schemaName}", of OX ${(await context.schema()).version}`);
  list.fail('schema', ...(await oldStorageProblems(context, 'calendars cannot be moved')));
  if (isSource) return;
  await checkSequence(context, USER_IDS, 1);
  const written = ['filestore_usage', 'contextAttribute', ...(await declaredTables(context))];
  for (const table of await tablesWithoutTransactions(context.connection, written)) {
    const message = `The table ${table} cannot be rolled back. Convert it to InnoDB.`;
    list.fail('schema', { code: 'table-not-transactional', message });
  }
}

async function examineRights(context: Context, list: CheckList, isSource: boolean): Promise<void> {
  for (const table of await declaredTables(context))
    await sql`SELECT * FROM ${sql.id(table)} LIMIT 0`.execute(context.db);
  const obstacles = isSource ? [] : await writeAccessObstacles(context);
  if (obstacles.length > 0) list.fail('rights', ...obstacles);
  else list.pass('rights', isSource ? 'The account may read' : 'The account may read and write');
}

async function examineTimeZone(context: Context, list: CheckList): Promise<void> {
  const [zone, inUrl] = [await storedTimeZone(context), await timeZoneInUrl(context)];
  if (zone === undefined) return;
  if (!canonicalZone(zone)) {
    list.warn(
      'time zone',
      'No file that was read tells the zone in which OX stores times, so they cannot be converted.',
    );
  } else if (inUrl !== undefined && inUrl !== zone) {
    list.warn(
      'time zone',
      `OX stores times in ${zone}. It ignores ${inUrl} in the database's URL, and so does usercopy.`,
    );
  } else list.pass('time zone', `OX stores times in ${zone}`);
}

async function examineStore(context: Context, store: Store, list: CheckList, isWritten: boolean): Promise<void> {
  const filestore = await openStore(context, store);
  const evidence = await storeEvidence(context, store);
  if (evidence.verdict === 'contradicted' && !context.configuration.trustsFilestores) throw unrecognised(evidence);
  if (isWritten) {
    await filestore.checkWritable(1);
    await checkStorageQuota(context, store, 1);
  }
  if (evidence.verdict === 'confirmed') list.pass('filestore', evidence.message);
  else list.warn('filestore', evidence.message);
}

/** One user for each further filestore in which users of the context have their own stores. */
async function usersWithOtherFilestores({ db, id, record }: Context): Promise<number[]> {
  const users = await db
    .selectFrom('user')
    .select(({ fn }) => fn.min<number>('id').as('id'))
    .where('cid', '=', id)
    .where('filestore_id', 'not in', [0, record.filestore_id ?? 0])
    .groupBy('filestore_id')
    .execute();
  return users.map((user) => user.id);
}

export async function examineContext(context: Context, list: CheckList, isSource: boolean): Promise<void> {
  await examineState(context, list, isSource);
  await list.attempt('server', () => examineServer(context, list));
  await list.attempt('schema', () => examineSchema(context, list, isSource));
  await list.attempt('rights', () => examineRights(context, list, isSource));
  await list.attempt('time zone', () => examineTimeZone(context, list));
  await list.attempt('filestore', async () => examineStore(context, await contextStore(context), list, !isSource));
  // An import writes to another filestore only if --filestore says so, and its dry run checks that one.
  for (const user of isSource ? await usersWithOtherFilestores(context) : []) {
    await list.attempt('filestore', async () => examineStore(context, await storeOfUser(context, user), list, false));
  }
}
