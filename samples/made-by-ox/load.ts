import { cpSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Installation } from '../builder/installation.js';

/** The IDs that OX gave out. README.md says what each user is there for. */
export const MADE_BY_OX = {
  sourceContext: 1,
  targetContext: 2,
  users: { ben: 3, anna: 4, carla: 5, paul: 6, nora: 7, willi: 8, tom: 14 },
} as const;

const here = (name: string) => new URL(name, import.meta.url);

/** Fills an empty 8.19 installation with what OX wrote, and points its database and filestore at the installation's. */
export async function fillMadeByOx(installation: Installation): Promise<void> {
  const { connection, configdb, schema, server, filestore } = installation;
  const load = async (database: string, file: string, replacedTables: readonly string[]) => {
    await connection.query('USE ??', [database]);
    for (const table of replacedTables) await connection.query('DELETE FROM ??', [table]);
    await connection.query(`BEGIN; ${readFileSync(here(file), 'utf8')} COMMIT`);
  };
  await connection.query('SET foreign_key_checks = 0');
  await load(configdb, 'configdb.sql', ['server', 'db_pool', 'db_cluster', 'filestore']);
  await load(schema, 'user-schema.sql', ['updateTask']);
  await connection.query('SET foreign_key_checks = 1');

  await installation.sql('UPDATE configdb.db_pool SET url = ?, login = ?, password = ?', [
    `jdbc:mysql://${server.host}:${server.port}/`,
    server.user,
    server.password,
  ]);
  await installation.sql('UPDATE configdb.context_server2db_pool SET db_schema = ?', [schema]);
  await installation.sql('UPDATE configdb.filestore SET uri = ?', [`file:${pathToFileURL(filestore).pathname}`]);
  cpSync(here('filestore'), filestore, { recursive: true });
}
