import { cpSync, rmSync } from 'node:fs';
import { type Installation, tempDirectory } from '../support/index.js';

async function tablesWithRows(installation: Installation, schema: string): Promise<string[]> {
  const tables = (await installation.values('SHOW TABLES FROM ??', [schema])).flat();
  const query = tables.map(() => '(SELECT ? FROM ??.?? LIMIT 1)').join(' UNION ALL ');
  const values = tables.flatMap((table) => [table, schema, table]);
  return (await installation.values(query, values)).flat().map(String);
}

/** Saves the rows of installations, and a directory. Returns a function that puts them back, faster than building them anew. */
export async function restorable(installations: Installation[], directory: string): Promise<() => Promise<void>> {
  const savedFiles = tempDirectory();
  cpSync(directory, savedFiles, { recursive: true });
  const schemas = [];
  for (const installation of installations) {
    for (const schema of [installation.schema, installation.configdb]) {
      const [saved, tables] = [`${schema}_saved`, await tablesWithRows(installation, schema)];
      await installation.sql('CREATE DATABASE ??', [saved]);
      for (const table of tables) {
        await installation.sql('CREATE TABLE ??.?? AS SELECT * FROM ??.??', [saved, table, schema, table]);
      }
      schemas.push({ installation, schema, saved, tables });
    }
  }

  return async () => {
    rmSync(directory, { recursive: true });
    cpSync(savedFiles, directory, { recursive: true });
    for (const { installation, schema, saved, tables } of schemas) {
      await installation.sql('SET foreign_key_checks = 0');
      for (const table of await tablesWithRows(installation, schema)) {
        await installation.sql('DELETE FROM ??.??', [schema, table]);
      }
      for (const table of tables) {
        await installation.sql('INSERT INTO ??.?? SELECT * FROM ??.??', [schema, table, saved, table]);
      }
    }
  };
}
