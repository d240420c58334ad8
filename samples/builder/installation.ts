import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Connection } from 'mysql2/promise';
import type { ConfigTables, UserTables } from '#ox';
import { Context, type ContextOptions } from './context.js';
import { type DatabaseServer, type Row, select } from './database-server.js';
import { type AnyRow, insertStatement, type NewRow } from './insert-statement.js';
import { DB_POOL_ID, FILESTORE_ID, type InstallationAccess, type OneOrMany, SERVER_ID } from './installation-access.js';
import { writeOxConfig } from './ox-config.js';
import { type SchemaNames, type SchemaVersion, schemaDefinition } from './schema.js';

export { DB_POOL_ID, FILESTORE_ID, SERVER_ID };

/** Those of OX's update tasks that usercopy asks about. */
const UPDATE_TASKS = [
  'com.openexchange.chronos.storage.rdb.groupware.ChronosCreateTableTask',
  'com.openexchange.chronos.storage.rdb.migration.ChronosStorageMigrationTask',
];

export interface InstallationParts extends SchemaNames {
  readonly server: DatabaseServer;
  /** Stays the caller's to close. */
  readonly connection: Connection;
  readonly version: SchemaVersion;
  readonly directory: string;
}

/** An OX installation: a configdb, one user schema, a local filestore and a configuration directory. */
export class Installation implements InstallationAccess {
  readonly server: DatabaseServer;
  readonly connection: Connection;
  readonly version: SchemaVersion;
  /** The names of the two schemas. */
  readonly configdb: string;
  readonly schema: string;
  /** For `--ox-config`. */
  readonly oxConfig: string;
  /** For `--configdb`. */
  readonly configdbUrl: string;
  /** The directory of the filestore FILESTORE_ID. */
  readonly filestore: string;
  readonly #contexts = new Map<number, Context>();
  #deferred: string[] | undefined;

  private constructor({ server, connection, version, configdb, schema, directory }: InstallationParts) {
    const { host, port, user, password } = server;
    this.server = { host, port, user, password };
    this.connection = connection;
    this.version = version;
    this.configdb = configdb;
    this.schema = schema;
    this.oxConfig = join(directory, 'etc');
    this.configdbUrl = `mysql://${encodeURIComponent(user)}:${encodeURIComponent(password)}@${host}:${port}/${configdb}`;
    this.filestore = join(directory, 'filestore');
  }

  /** Registers the server, the database and the filestore in schemas that exist and are empty. */
  static async create(parts: InstallationParts): Promise<Installation> {
    const installation = new Installation(parts);
    const { host, port, user, password } = parts.server;
    mkdirSync(installation.filestore, { recursive: true });
    writeOxConfig(installation.oxConfig, parts.server, parts.configdb);
    await installation.sql('USE ??', [parts.schema]);
    await installation.insertConfig('server', { server_id: SERVER_ID, name: 'oxserver' });
    await installation.insertConfig('db_pool', {
      db_pool_id: DB_POOL_ID,
      url: `jdbc:mysql://${host}:${port}`,
      driver: 'com.mysql.jdbc.Driver',
      login: user,
      password,
      name: 'oxdatabase',
    });
    await installation.insertConfig('db_cluster', { cluster_id: 4, write_db_pool_id: DB_POOL_ID, max_units: 1000 });
    await installation.addFilestore(FILESTORE_ID, `file:${pathToFileURL(installation.filestore).pathname}`);
    await installation.insert(
      'updateTask',
      UPDATE_TASKS.map((taskName) => ({ taskName, successful: 1 })),
    );
    return installation;
  }

  /** Runs SQL in the user schema. `?` is a value and `??` a name; `configdb.NAME` is a table of the configdb. */
  async sql(query: string, values: readonly unknown[] = []): Promise<Row[]> {
    await this.#flush();
    return select(this.connection, query.replaceAll(/(?<=\s)configdb\.(?=[\w`?])/g, `\`${this.configdb}\`.`), values);
  }

  /** As `sql`, with each row as an array of its values. */
  async values(query: string, values: readonly unknown[] = []): Promise<Row[string][][]> {
    return (await this.sql(query, values)).map((row) => Object.values(row));
  }

  /** Whether this version's user schema has the table. */
  has(table: keyof UserTables): boolean {
    return table in schemaDefinition(this.version).user;
  }

  insert<T extends keyof UserTables>(table: T, rows: OneOrMany<NewRow<UserTables[T]>>): Promise<void> {
    return this.#insert('user', this.schema, table, rows);
  }

  insertConfig<T extends keyof ConfigTables>(table: T, rows: OneOrMany<NewRow<ConfigTables[T]>>): Promise<void> {
    return this.#insert('configdb', this.configdb, table, rows);
  }

  /** Runs a statement that has no result. */
  async write(statement: string, values?: readonly unknown[]): Promise<void> {
    const text = values ? this.connection.format(statement, [...values]) : statement;
    if (this.#deferred) this.#deferred.push(text);
    else await this.connection.query(text);
  }

  /** Sends the writes of `build` together instead of one by one. They must fit `max_allowed_packet`. */
  async batch<T>(build: () => Promise<T>): Promise<T> {
    if (this.#deferred) return build();
    this.#deferred = [];
    try {
      const result = await build();
      await this.#flush();
      return result;
    } finally {
      this.#deferred = undefined;
    }
  }

  addFilestore(id: number, uri: string): Promise<void> {
    return this.insertConfig('filestore', { id, uri, size: 2 ** 40, max_context: 5000 });
  }

  async addContext(options: ContextOptions): Promise<Context> {
    const context = await this.batch(() => Context.create(this, options));
    this.#contexts.set(context.id, context);
    return context;
  }

  /** A context that `addContext` made. */
  context(id: number): Context {
    const context = this.#contexts.get(id);
    if (!context) throw new Error(`No context ${id} was added to this installation.`);
    return context;
  }

  async #insert(database: 'configdb' | 'user', schema: string, name: string, rows: OneOrMany<object>): Promise<void> {
    const all = [rows].flat() as AnyRow[];
    if (all.length > 0) await this.write(insertStatement({ version: this.version, database, schema, name }, all));
  }

  async #flush(): Promise<void> {
    if (this.#deferred?.length) await this.connection.query(this.#deferred.splice(0).join(';\n'));
  }
}
