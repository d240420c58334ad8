import type { ConfigTables, UserTables } from '#ox';
import type { DatabaseServer, Row, Value } from './database-server.js';
import type { NewRow } from './insert-statement.js';
import type { SchemaVersion } from './schema.js';

export const SERVER_ID = 2;
export const DB_POOL_ID = 3;
export const FILESTORE_ID = 5;

export type OneOrMany<T> = T | readonly T[];

/** What a context, a user and a store need of the `Installation` that holds them. */
export interface InstallationAccess {
  readonly server: DatabaseServer;
  readonly version: SchemaVersion;
  readonly schema: string;
  readonly oxConfig: string;
  readonly filestore: string;
  has(table: keyof UserTables): boolean;
  sql(query: string, values?: readonly unknown[]): Promise<Row[]>;
  values(query: string, values?: readonly unknown[]): Promise<Value[][]>;
  write(statement: string, values?: readonly unknown[]): Promise<void>;
  batch<T>(build: () => Promise<T>): Promise<T>;
  insert<T extends keyof UserTables>(table: T, rows: OneOrMany<NewRow<UserTables[T]>>): Promise<void>;
  insertConfig<T extends keyof ConfigTables>(table: T, rows: OneOrMany<NewRow<ConfigTables[T]>>): Promise<void>;
}
