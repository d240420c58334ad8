import type { Kysely } from 'kysely';
import type { Configuration } from './config/index.js';
import { ConfigCascade, type UserConfig } from './config-cascade.js';
import type { Configdb, ContextRecord } from './configdb.js';
import type { Connection } from './connection.js';
import { EmptyTables } from './empty-tables.js';
import type { LiveSchema, LiveSchemas } from './live-schema.js';
import type { UserTables } from './tables.generated.js';

export interface User {
  readonly id: number;
  /** Empty for a guest. */
  readonly login: string;
}

/** OX ignores the lock of a blocking update that has not been refreshed for this long. */
const DEFAULT_LOCK_IDLE_MS = 60_000;

interface Closable {
  close(): void;
}

type ContextParts = Pick<Context, 'configuration' | 'configdb' | 'connection' | 'record' | 'schemaName' | 'host'> & {
  readonly schemas: LiveSchemas;
};

/** One context, as a site lends it to a step: a session on the schema that holds it, and its filestores. */
export class Context {
  readonly configuration: Configuration;
  readonly configdb: Configdb;
  readonly connection: Connection<UserTables>;
  readonly record: ContextRecord;
  readonly id: number;
  readonly schemaName: string;
  /** Where the schema was reached, for people to read. */
  readonly host: string;
  readonly #kept = new Map<string, Promise<Closable>>();
  #cascade: ConfigCascade | undefined;
  readonly #schemas: LiveSchemas;
  #schema: Promise<LiveSchema> | undefined;
  #emptyTables: EmptyTables | undefined;

  constructor(parts: ContextParts) {
    this.configuration = parts.configuration;
    this.configdb = parts.configdb;
    this.connection = parts.connection;
    this.record = parts.record;
    this.id = parts.record.cid;
    this.schemaName = parts.schemaName;
    this.host = parts.host;
    this.#schemas = parts.schemas;
  }

  get db(): Kysely<UserTables> {
    return this.connection.db;
  }

  schema(): Promise<LiveSchema> {
    this.#schema ??= this.#schemas.of(this.connection);
    return this.#schema;
  }

  /** Opens something, such as a filestore, once for each key. It stays open until the site takes the context back. */
  keep<Resource extends Closable>(key: string, open: () => Promise<Resource>): Promise<Resource> {
    const resource = this.#kept.get(key) ?? open();
    this.#kept.set(key, resource);
    return resource as Promise<Resource>;
  }

  /** For the site, when it takes the context back. */
  async closeKept(): Promise<void> {
    for (const resource of await Promise.allSettled(this.#kept.values())) {
      if (resource.status === 'fulfilled') resource.value.close();
    }
  }

  /** A string is a login, compared exactly; a number is a user ID. */
  async findUser(name: number | string): Promise<User | undefined> {
    if (typeof name === 'number' && !Number.isSafeInteger(name)) return undefined;
    const user = await this.db
      .selectFrom('user')
      .leftJoin('login2user as l', (join) => join.onRef('l.cid', '=', 'user.cid').onRef('l.id', '=', 'user.id'))
      .select(['user.id', 'l.uid'])
      .where('user.cid', '=', this.id)
      .where(typeof name === 'number' ? 'user.id' : 'l.uid', '=', name)
      .executeTakeFirst();
    return user && { id: user.id, login: user.uid ?? '' };
  }

  async schemaUpdateRunning(): Promise<boolean> {
    const locks = await this.db
      .selectFrom('updateTask')
      .select(['taskName', 'lastModified'])
      .where('cid', '=', 0)
      .where('taskName', 'in', ['LOCKED', 'BACKGROUND'])
      .execute();
    return locks.some(({ taskName, lastModified }) => {
      const key = `com.openexchange.groupware.update.${taskName.toLowerCase()}.idleMillis`;
      const idle = Number(this.configuration.property(key) ?? (taskName === 'LOCKED' ? DEFAULT_LOCK_IDLE_MS : 0));
      return !(idle > 0) || Date.now() - Number(lastModified) <= idle;
    });
  }

  /** A property as OX's config cascade gives it for the context, or for a user who is there or is about to be. */
  property(key: string, user?: number | UserConfig): Promise<string | undefined> {
    this.#cascade ??= new ConfigCascade(this);
    return this.#cascade.property(key, user);
  }

  /** Runs `use`, and ends the session as soon as `signal` fires. That stops a running statement and rolls back. */
  async endingWith<T>(signal: AbortSignal | undefined, use: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    const abort = () => this.connection.destroy(signal?.reason);
    signal?.addEventListener('abort', abort);
    try {
      return await use();
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Whether the running snapshot is known to have no row of this context in a table, so that no query is needed. */
  isKnownEmpty(table: string): boolean {
    return this.#emptyTables?.has(table) ?? false;
  }

  /** Runs `use` in one read-only, consistent snapshot, which an abort ends at once. */
  inSnapshot<T>(signal: AbortSignal | undefined, use: () => Promise<T>): Promise<T> {
    return this.endingWith(signal, async () => {
      await this.connection.execute('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY');
      this.#emptyTables = await EmptyTables.find(this.connection, await this.schema(), this.id);
      const result = await use().finally(() => (this.#emptyTables = undefined));
      await this.connection.execute('ROLLBACK');
      return result;
    });
  }
}
