import { type Configuration, loadConfiguration } from './config/index.js';
import { Configdb } from './configdb.js';
import type { Connection } from './connection.js';
import { Context } from './context.js';
import type { InstallationOptions } from './installation-options.js';
import { LiveSchemas } from './live-schema.js';
import { SessionPool } from './session-pool.js';
import type { UserTables } from './tables.generated.js';

/**
 * An open OX installation. A command opens it once and hands it to its steps, which may use it at the same time.
 * It reads the configuration and connects when a step first needs that, so wrong arguments are reported first.
 * From step to step it keeps sessions and live schemas, but no row: each step reads its context anew.
 */
export class Site {
  readonly options: InstallationOptions;
  readonly #sessions = new SessionPool();
  readonly #schemas = new LiveSchemas();
  readonly #configdb = new Configdb(() => this.configuration(), this.#sessions);
  #configuration: Promise<Configuration> | undefined;

  constructor(options: InstallationOptions) {
    this.options = options;
  }

  configuration(): Promise<Configuration> {
    this.#configuration ??= loadConfiguration(this.options).catch((error) => {
      this.forgetConfiguration();
      throw error;
    });
    return this.#configuration;
  }

  /** For a service, which must notice that the administrator has changed a file. */
  forgetConfiguration(): void {
    this.#configuration = undefined;
  }

  async configdb(): Promise<Configdb> {
    await this.configuration();
    return this.#configdb;
  }

  /**
   * Lends `use` a context with a database session of its own. Afterwards the context's filestores are closed, and the
   * session may serve another step. `signal` stops the wait for a session. Ending a running statement is up to `use`.
   */
  async withContext<T>(name: number | string, use: (context: Context) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const configuration = await this.configuration();
    const configdb = this.#configdb;
    const record = await unlessAborted(signal, () => configdb.findContext(name));
    const database = await unlessAborted(signal, () => configdb.databaseOf(record.cid));
    const parts = { configuration, configdb, record, schemaName: database.database, host: database.host };
    const useSession = (connection: Connection<UserTables>) => {
      const context = new Context({ ...parts, connection, schemas: this.#schemas });
      return use(context).finally(() => context.closeKept());
    };
    return this.#sessions.lend(database, useSession, signal);
  }

  /** Fails unless the configdb answers. */
  async check(signal?: AbortSignal): Promise<void> {
    const configdb = await this.configdb();
    await unlessAborted(signal, () => configdb.filestoreUri(0));
  }

  async close(): Promise<void> {
    this.#sessions.close();
  }
}

/** Stops waiting for the work, which runs on until it is done or the site is closed. */
function unlessAborted<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    work()
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}
