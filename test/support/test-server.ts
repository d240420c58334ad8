import { randomBytes } from 'node:crypto';
import { connect, type DatabaseServer, select } from '../../samples/builder/database-server.js';
import { startMariadb } from '../../samples/servers/mariadb.js';

/** Where the global setup answers with the run's server. */
export const SERVER_ADDRESS_VARIABLE = 'USERCOPY_TEST_SERVER_ADDRESS';

export interface TestServer extends DatabaseServer {
  /** Starts the name of every schema of this run. */
  readonly prefix: string;
}

export interface OpenTestServer extends TestServer {
  stop(): Promise<void>;
}

/** The server that `USERCOPY_TEST_MYSQL` names, or else a private one. Stopping drops the run's schemas. */
export async function openTestServer(): Promise<OpenTestServer> {
  const prefix = `usercopy_${randomBytes(4).toString('hex')}`;
  const own = process.env.USERCOPY_TEST_MYSQL;
  if (!own) return { ...(await startMariadb()), prefix };

  const server = parseUrl(own);
  await (await connect(server)).end();
  return { ...server, prefix, stop: () => dropSchemas(server, prefix) };
}

let shared: Promise<TestServer> | undefined;

/** The one server of this vitest run, which starts when a test first asks for it. */
export function testServer(): Promise<TestServer> {
  shared ??= askGlobalSetup();
  return shared;
}

async function askGlobalSetup(): Promise<TestServer> {
  const address = process.env[SERVER_ADDRESS_VARIABLE];
  if (!address) throw new Error('Outside vitest, start a server with startMariadb() and pass it as "server".');
  const response = await fetch(address);
  if (!response.ok) throw new Error(`The tests have no database server: ${await response.text()}`);
  return (await response.json()) as TestServer;
}

function parseUrl(text: string): DatabaseServer {
  if (!text.startsWith('mysql://') || !URL.canParse(text)) {
    throw new Error('USERCOPY_TEST_MYSQL must look like mysql://user:password@host:3306');
  }
  const { hostname, port, username, password } = new URL(text);
  return {
    host: hostname,
    port: Number(port || 3306),
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
  };
}

async function dropSchemas(server: DatabaseServer, prefix: string): Promise<void> {
  const connection = await connect(server);
  try {
    const query = 'SELECT schema_name AS name FROM information_schema.schemata WHERE LOCATE(?, schema_name) = 1';
    for (const { name } of await select(connection, query, [prefix]))
      await connection.query('DROP DATABASE ??', [name]);
  } finally {
    await connection.end();
  }
}
