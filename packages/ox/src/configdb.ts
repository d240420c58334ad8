import type { Kysely } from 'kysely';
import { RefusalError } from '#errors';
import type { Configuration, DatabaseEndpoint } from './config/index.js';
import { kyselyOver } from './kysely-over.js';
import type { SessionPool } from './session-pool.js';
import type { ConfigTables } from './tables.generated.js';

export type ContextRecord = Pick<
  ConfigTables['context'],
  'cid' | 'name' | 'enabled' | 'reason_id' | 'filestore_id' | 'filestore_name' | 'quota_max'
>;

/** The database that lists an installation's contexts, their schemas and the filestores. It remembers no row. */
export class Configdb {
  readonly #configuration: () => Promise<Configuration>;
  readonly #db: Kysely<ConfigTables>;

  constructor(configuration: () => Promise<Configuration>, sessions: SessionPool) {
    this.#configuration = configuration;
    this.#db = kyselyOver(async (sql, parameters) => sessions.query((await configuration()).configdb, sql, parameters));
  }

  /** Each statement may get another session, and is repeated if that is lost. So start no transaction in it. */
  async db(): Promise<Kysely<ConfigTables>> {
    return this.#db;
  }

  /** A string of digits is tried as an ID first, then as a name, then as a login mapping. */
  async findContext(name: number | string): Promise<ContextRecord> {
    const contexts = (await this.db())
      .selectFrom('context')
      .select(['context.cid', 'name', 'enabled', 'reason_id', 'filestore_id', 'filestore_name', 'quota_max']);
    const attempts = [];
    if (/^(0|[1-9]\d{0,9})$/.test(String(name))) attempts.push(contexts.where('cid', '=', Number(name)));
    if (typeof name === 'string') {
      attempts.push(contexts.where('name', '=', name));
      // `login_info` is a 3-byte column, and comparing it with a 4-byte character is an error.
      if (!/[\u{10000}-\u{10ffff}]/u.test(name)) {
        attempts.push(contexts.innerJoin('login2context as l', 'l.cid', 'context.cid').where('login_info', '=', name));
      }
    }
    for (const attempt of attempts) {
      const record = await attempt.executeTakeFirst();
      if (record) return record;
    }
    const { database, host } = (await this.#configuration()).configdb;
    throw new RefusalError(
      'no-such-context',
      `There is no context ${JSON.stringify(name)} in the configdb "${database}" at ${host}. OX's listcontext shows IDs and names.`,
    );
  }

  /** The schema that holds a context. It is in the write pool, since a replica may lag. */
  async databaseOf(cid: number): Promise<DatabaseEndpoint> {
    const pools = await (await this.db())
      .selectFrom('context_server2db_pool')
      .innerJoin('db_pool', 'db_pool.db_pool_id', 'context_server2db_pool.write_db_pool_id')
      .select(['db_pool_id', 'db_schema', 'url', 'login', 'password'])
      .distinct()
      .where('cid', '=', cid)
      .execute();
    const [pool] = pools;
    if (!pool || pools.length > 1) {
      throw new RefusalError(
        'context-database-unclear',
        `The configdb assigns context ${cid} to ${pools.length} databases. Repair context_server2db_pool.`,
      );
    }
    return (await this.#configuration()).userDatabase(pool, pool.db_schema);
  }

  async filestoreUri(id: number): Promise<string | undefined> {
    const db = await this.db();
    return (await db.selectFrom('filestore').select('uri').where('id', '=', id).executeTakeFirst())?.uri;
  }

  /** The filestore that `filestore2user` names for a user. */
  async personalFilestoreOf(cid: number, user: number): Promise<number | undefined> {
    const query = (await this.db()).selectFrom('filestore2user').select('filestore_id');
    return (await query.where('cid', '=', cid).where('user', '=', user).executeTakeFirst())?.filestore_id ?? undefined;
  }

  /** Can be repeated. Older schemas have the filestore in the key, so a stale row would not be overwritten. */
  async recordPersonalFilestore(cid: number, user: number, filestoreId: number): Promise<void> {
    if ((await this.personalFilestoreOf(cid, user)) === filestoreId) return;
    const db = await this.db();
    await db.deleteFrom('filestore2user').where('cid', '=', cid).where('user', '=', user).execute();
    await db.replaceInto('filestore2user').values({ cid, user, filestore_id: filestoreId }).execute();
  }
}
