import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, rm, statfs, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { connect, type DatabaseServer } from '../builder/database-server.js';
import { type Command, debianCommand } from './debian-packages.js';
import { freePort, startServerProcess } from './server-process.js';

const run = promisify(execFile);

const SERVER_PACKAGES = ['mariadb-server-core', 'mariadb-client-core'];
const ROOMY_BYTES = 2 * 2 ** 30;
export const THROWAWAY_SETTINGS = [
  '--innodb-flush-log-at-trx-commit=0',
  '--innodb-flush-method=nosync',
  '--innodb-doublewrite=0',
  '--innodb-file-per-table=0',
  '--innodb-stats-persistent=0',
  '--innodb-use-native-aio=0',
  '--innodb-log-file-size=32M',
  '--debug-no-sync',
];

export interface MariadbOptions {
  /** On disk and with MariaDB's own durability, for measuring. */
  readonly durable?: boolean;
  /** Also offer TLS, with a self-signed certificate for `localhost` and 127.0.0.1. */
  readonly tls?: boolean;
  /** Further options of `mariadbd`. */
  readonly args?: readonly string[];
}

export interface Mariadb extends DatabaseServer {
  /** With `tls`: the PEM file to trust. */
  readonly ca: string | undefined;
  /** Ends the server and removes its data. */
  stop(): Promise<void>;
}

/** Starts a private MariaDB on loopback, with one account that may do everything. */
export async function startMariadb({ durable, tls, args = [] }: MariadbOptions = {}): Promise<Mariadb> {
  const mariadbd = await debianCommand('mariadbd', SERVER_PACKAGES);
  const installer = await debianCommand('mariadb-install-db', SERVER_PACKAGES);
  const directory = await mkdtemp(join(durable ? tmpdir() : await fastDirectory(), 'usercopy-mariadb-'));
  const server = { host: '127.0.0.1', user: 'openexchange', password: randomBytes(12).toString('hex') };
  const settings = [
    '--no-defaults',
    `--basedir=${dirname(dirname(installer.path))}`,
    `--datadir=${directory}/data`,
    `--tmpdir=${directory}`,
    ...(process.getuid?.() === 0 ? ['--user=root'] : []),
    ...(durable ? [] : THROWAWAY_SETTINGS),
  ];
  try {
    await mkdir(join(directory, 'data'));
    await run(installer.path, [...settings, '--skip-test-db', '--skip-name-resolve'], { env: installer.env });
    await writeFile(
      join(directory, 'init.sql'),
      `GRANT ALL ON *.* TO '${server.user}'@'${server.host}' IDENTIFIED BY '${server.password}' WITH GRANT OPTION;\n`,
    );
    const tlsSettings = tls ? await createCertificate(directory) : [];
    const port = await freePort();
    const { stop } = await startServerProcess(mariadbd, {
      directory,
      args: [
        ...settings,
        `--bind-address=${server.host}`,
        `--port=${port}`,
        `--socket=${directory}/socket`,
        `--init-file=${directory}/init.sql`,
        '--skip-name-resolve',
        '--character-set-server=utf8mb4',
        '--max-connections=500',
        '--table-definition-cache=10000',
        '--table-open-cache=10000',
        ...tlsSettings,
        ...args,
      ],
      probe: async () => (await connect({ ...server, port })).end(),
    });
    return { ...server, port, ca: tls ? join(directory, 'cert.pem') : undefined, stop };
  } catch (error) {
    await rm(directory, { recursive: true, force: true });
    throw error;
  }
}

/** A client tool, and the arguments that connect it to `server`. They have to come first. */
export async function mariadbClient(
  name: 'mariadb' | 'mariadb-dump',
  { host, port, user, password }: DatabaseServer,
): Promise<Command & { readonly args: readonly string[] }> {
  const { path, env } = await debianCommand(name, name === 'mariadb' ? SERVER_PACKAGES : ['mariadb-client']);
  const args = ['--no-defaults', `--host=${host}`, `--port=${port}`, `--user=${user}`];
  return { path, env: { ...env, MYSQL_PWD: password }, args: [...args, '--default-character-set=utf8mb4'] };
}

async function fastDirectory(): Promise<string> {
  const memory = await statfs('/dev/shm').catch(() => undefined);
  return memory && memory.bavail * memory.bsize >= ROOMY_BYTES ? '/dev/shm' : tmpdir();
}

async function createCertificate(directory: string): Promise<string[]> {
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out cert.pem -subj /CN=localhost';
  const names = 'subjectAltName=DNS:localhost,IP:127.0.0.1';
  const { path, env } = await debianCommand('openssl', ['openssl']);
  await run(path, [...request.split(' '), '-addext', names], { cwd: directory, env });
  return [`--ssl-cert=${directory}/cert.pem`, `--ssl-key=${directory}/key.pem`];
}
