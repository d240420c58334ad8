import { RefusalError } from '#errors';
import { type Configuration, loadConfiguration } from './config/index.js';
import { Connection } from './connection.js';
import { Context } from './context.js';
import type { InstallationOptions } from './installation-options.js';
import type { ConfigTables, UserTables } from './tables.generated.js';

/** An OX installation: its configuration and its configdb. */
export class Installation {
  readonly configuration: Configuration;
  readonly #signal: AbortSignal | undefined;
  #configdb: Connection<ConfigTables> | undefined;

  constructor(configuration: Configuration, signal?: AbortSignal) {
    this.configuration = configuration;
    this.#signal = signal;
  }

  /** Opens a session on the context's schema. It uses the write pool, since a replica may lag. */
  async withContext<T>(name: number | string, use: (context: Context) => Promise<T>): Promise<T> {
    const record = await this.#findContext(name);
    const pools = await (await this.#db())
      .selectFrom('context_server2db_pool')
      .innerJoin('db_pool', 'db_pool.db_pool_id', 'context_server2db_pool.write_db_pool_id')
      .select(['db_pool_id', 'db_schema', 'url', 'login', 'password'])
      .distinct()
      .where('cid', '=', record.cid)
      .execute();
    const [pool] = pools;
    if (!pool || pools.length > 1) {
      throw new RefusalError(
        'context-database-unclear',
        `The configdb assigns context ${record.cid} to ${pools.length} databases. Repair context_server2db_pool.`,
      );
    }
    const endpoint = this.configuration.userDatabase(pool, pool.db_schema);
    const connection = await Connection.open<UserTables>(endpoint, this.#signal);
    try {
      return await use(new Context(this, connection, record, pool.db_schema));
    } finally {
      connection.close();
    }
  }

  async filestoreUri(id: number): Promise<string | undefined> {
    const db = await this.#db();
    return (await db.selectFrom('filestore').select('uri').where('id', '=', id).executeTakeFirst())?.uri;
  }

  /** The filestore that `filestore2user` names for a user. */
  async personalFilestoreOf(cid: number, user: number): Promise<number | undefined> {
    const query = (await this.#db()).selectFrom('filestore2user').select('filestore_id');
    return (await query.where('cid', '=', cid).where('user', '=', user).executeTakeFirst())?.filestore_id ?? undefined;
  }

  /** Can be repeated. Older schemas have the filestore in the key, so a stale row would not be overwritten. */
  async recordPersonalFilestore(cid: number, user: number, filestoreId: number): Promise<void> {
    if ((await this.personalFilestoreOf(cid, user)) === filestoreId) return;
    const db = await this.#db();
    await db.deleteFrom('filestore2user').where('cid', '=', cid).where('user', '=', user).execute();
    await db.replaceInto('filestore2user').values({ cid, user, filestore_id: filestoreId }).execute();
  }

  close(): void {
    this.#configdb?.close();
  }

  /** The configdb holds no session state, so a lost connection is simply replaced. */
  async #db() {
    if (!this.#configdb || this.#configdb.ended.aborted) {
      this.#configdb = await Connection.open<ConfigTables>(this.configuration.configdb, this.#signal);
    }
    return this.#configdb.db;
  }

  async #findContext(name: number | string) {
    const contexts = (await this.#db())
      .selectFrom('context')
      .select(['context.cid', 'name', 'enabled', 'filestore_id', 'filestore_name', 'quota_max']);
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
    const { database, host } = this.configuration.configdb;
    throw new RefusalError(
      'no-such-context',
      `There is no context ${JSON.stringify(name)} in the configdb "${database}" at ${host}. OX's listcontext shows IDs and names.`,
    );
  }
}

/** `signal` stops an attempt to connect. Ending a running session is up to the caller. */
export async function withInstallation<T>(
  options: InstallationOptions | undefined,
  use: (installation: Installation) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const installation = new Installation(await loadConfiguration(options ?? {}), signal);
  try {
    return await use(installation);
  } finally {
    installation.close();
  }
}
