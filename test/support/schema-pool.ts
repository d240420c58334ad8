import { createHash } from 'node:crypto';
import type { Connection } from 'mysql2/promise';
import { select } from '../../samples/builder/database-server.js';
import { createSchemas, type SchemaNames, type SchemaVersion } from '../../samples/builder/schema.js';

/**
 * Finds a pair of empty schemas that nobody else holds, which are the connection's until it closes. Emptying tables is
 * much cheaper than creating them, so a pair is made anew only when a test has changed its definition.
 */
export async function leaseSchemas(
  connection: Connection,
  prefix: string,
  version: SchemaVersion,
): Promise<SchemaNames> {
  const schema = await lockFreeName(connection, `${prefix}_${version.replaceAll('.', '')}`);
  const names = { schema, configdb: `${schema}_config` };
  const pool = `${prefix}_pool`;
  await connection.query(
    `CREATE DATABASE IF NOT EXISTS ??;
     CREATE TABLE IF NOT EXISTS ??.definitions (name VARCHAR(64) PRIMARY KEY, hash CHAR(64))`,
    [pool, pool],
  );
  const [known] = await select(connection, 'SELECT hash FROM ??.definitions WHERE name = ?', [pool, schema]);
  if (known && known.hash === (await definitionHash(connection, names))) {
    await emptyTables(connection, names.configdb);
    await emptyTables(connection, names.schema);
  } else {
    await connection.query('DROP DATABASE IF EXISTS ??; DROP DATABASE IF EXISTS ??', [names.configdb, schema]);
    await createSchemas(connection, version, names);
    const hash = await definitionHash(connection, names);
    await connection.query('REPLACE INTO ??.definitions VALUES (?, ?)', [pool, schema, hash]);
  }
  return names;
}

/** The names of the tables that have rows. */
export async function filledTables(connection: Connection, schema: string): Promise<string[]> {
  const tables = await select(
    connection,
    'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = ?',
    [schema],
  );
  const probes = tables.map(({ name }) =>
    connection.format('(SELECT ? AS name FROM ??.?? LIMIT 1)', [name, schema, name]),
  );
  return probes.length === 0
    ? []
    : (await select(connection, probes.join(' UNION ALL '))).map(({ name }) => String(name));
}

async function lockFreeName(connection: Connection, stem: string): Promise<string> {
  for (let slot = 0; ; slot++) {
    const [lock] = await select(connection, 'SELECT GET_LOCK(?, 0) AS taken', [`${stem}_${slot}`]);
    if (lock?.taken === 1) return `${stem}_${slot}`;
  }
}

async function emptyTables(connection: Connection, schema: string): Promise<void> {
  const deletes = (await filledTables(connection, schema)).map((table) => `DELETE FROM \`${schema}\`.\`${table}\`;`);
  await connection.query(`SET foreign_key_checks = 0; ${deletes.join('')} SET foreign_key_checks = 1`);
}

async function definitionHash(connection: Connection, names: SchemaNames): Promise<string> {
  const hash = createHash('sha256');
  for (const schema of [names.configdb, names.schema]) {
    const tables = await select(
      connection,
      'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = ? ORDER BY 1',
      [schema],
    );
    const statements = [
      connection.format('SELECT trigger_name FROM information_schema.triggers WHERE event_object_schema = ?', [schema]),
      ...tables.map(({ name }) => connection.format('SHOW CREATE TABLE ??.??', [schema, name])),
    ];
    hash.update(JSON.stringify(await select(connection, statements.join(';'))));
  }
  return hash.digest('hex');
}
