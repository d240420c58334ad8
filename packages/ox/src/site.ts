import { type Configuration, loadConfiguration } from './config/index.js';
import { Configdb } from './configdb.js';
import { Connection } from './connection.js';
import { Context, type OpenFilestore } from './context.js';
import type { InstallationOptions } from './installation-options.js';
import type { UserTables } from './tables.generated.js';

interface Reached {
  readonly configuration: Configuration;
  readonly configdb: Configdb;
}

/**
 * An open OX installation. A command opens it once and hands it to its steps, which may use it at the same time.
 * It reads the configuration and connects when a step first needs that, so wrong arguments are reported first.
 */
export class Site {
  readonly options: InstallationOptions;
  readonly #openFilestore: OpenFilestore;
  #reached: Promise<Reached> | undefined;

  constructor(options: InstallationOptions, openFilestore: OpenFilestore) {
    this.#openFilestore = openFilestore;
    this.options = options;
  }

  async configuration(): Promise<Configuration> {
    return (await this.#reach()).configuration;
  }

  async configdb(): Promise<Configdb> {
    return (await this.#reach()).configdb;
  }

  /**
   * Lends `use` a context with a database session of its own. The session and the context's filestores end with it.
   * `signal` stops the wait for a connection. Ending a running statement is up to `use`.
   */
  async withContext<T>(name: number | string, use: (context: Context) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const { configuration, configdb } = await this.#reach();
    const record = await unlessAborted(signal, () => configdb.findContext(name));
    const database = await unlessAborted(signal, () => configdb.databaseOf(record.cid));
    const connection = await Connection.open<UserTables>(database, signal);
    const context = new Context(
      { configuration, configdb, connection, record, schemaName: database.database, host: database.host },
      this.#openFilestore,
    );
    try {
      return await use(context);
    } finally {
      connection.close();
      await context.closeStores();
    }
  }

  /** Fails unless the configdb answers. */
  async check(signal?: AbortSignal): Promise<void> {
    const configdb = await this.configdb();
    await unlessAborted(signal, () => configdb.filestoreUri(0));
  }

  async close(): Promise<void> {
    (await this.#reached?.catch(() => undefined))?.configdb.close();
  }

  #reach(): Promise<Reached> {
    this.#reached ??= loadConfiguration(this.options).then(
      (configuration) => ({ configuration, configdb: new Configdb(configuration) }),
      (error) => {
        this.#reached = undefined;
        throw error;
      },
    );
    return this.#reached;
  }
}

/** Stops waiting for the work, and lets it run on: other steps share the session that it uses. */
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
