import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chown, mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { THROWAWAY_SETTINGS } from '../../../samples/servers/mariadb.js';
import {
  connect,
  type DatabaseServer,
  debianCommand,
  freePort,
  onCleanup,
  select,
  startServerProcess,
} from '../../support/index.js';

const PROVIDER = '/usr/lib/galera/libgalera_smm.so';
const HOST = '127.0.0.1';
/** A node that joins gets its data through rsync's daemon, which does not keep root's rights. */
const NOBODY = process.getuid?.() === 0 ? 65_534 : undefined;
const SETTINGS = [...(NOBODY ? ['--user=nobody'] : []), ...THROWAWAY_SETTINGS];

export interface GaleraNode extends DatabaseServer {
  /** As a power cut would. */
  kill(): Promise<void>;
  /** Keeps the node from applying what the others commit, while it goes on answering. Returns the release. */
  holdBack(): Promise<() => Promise<void>>;
}

export type Galera = readonly [GaleraNode, GaleraNode, GaleraNode];

async function waitUntilSynced(server: DatabaseServer): Promise<void> {
  const connection = await connect(server);
  try {
    const [state] = await select(connection, "SHOW STATUS LIKE 'wsrep_local_state_comment'");
    if (state?.Value !== 'Synced') throw new Error(`The node is ${state?.Value}.`);
  } finally {
    await connection.end();
  }
}

async function holdBack(server: DatabaseServer): Promise<() => Promise<void>> {
  const connection = await connect(server);
  onCleanup(() => connection.destroy());
  await connection.query('FLUSH TABLES WITH READ LOCK');
  return async () => void (await connection.query('UNLOCK TABLES'));
}

/** Starts three MariaDB nodes on loopback, which run until cleanup. Their account may do everything. */
export async function startGalera(): Promise<Galera> {
  if (!existsSync(PROVIDER)) throw new Error('Galera is missing: apt-get install mariadb-server galera-4 rsync lsof');
  const mariadbd = await debianCommand('mariadbd', ['mariadb-server']);
  const installer = await debianCommand('mariadb-install-db', ['mariadb-server']);

  const account = { host: HOST, user: 'openexchange', password: randomBytes(12).toString('hex') };
  const root = { host: HOST, user: 'root', password: '' };
  const cluster = `usercopy-${randomBytes(4).toString('hex')}`;
  const peers: string[] = [];
  const startNode = async (): Promise<GaleraNode> => {
    const directory = await mkdtemp(join(tmpdir(), 'usercopy-galera-'));
    onCleanup(() => rm(directory, { recursive: true, force: true }));
    await mkdir(join(directory, 'data'));
    if (NOBODY) for (const path of [directory, join(directory, 'data')]) await chown(path, NOBODY, NOBODY);
    const settings = ['--no-defaults', `--datadir=${directory}/data`, `--tmpdir=${directory}`, ...SETTINGS];
    if (peers.length === 0) {
      const install = ['--skip-test-db', '--skip-name-resolve', '--auth-root-authentication-method=normal'];
      await promisify(execFile)(installer.path, [...settings, ...install], { env: installer.env });
    }
    const [port, groupPort, catchUpPort, joinPort] = await Promise.all([
      freePort(),
      freePort(),
      freePort(),
      freePort(),
    ]);
    const provider = [
      `gmcast.listen_addr=tcp://${HOST}:${groupPort}`,
      `ist.recv_addr=${HOST}:${catchUpPort}`,
      `ist.recv_bind=${HOST}`,
      'gcache.size=32M',
    ];
    const { stop } = await startServerProcess(mariadbd, {
      directory,
      args: [
        ...settings,
        `--socket=${directory}/socket`,
        `--bind-address=${HOST}`,
        `--port=${port}`,
        '--skip-name-resolve',
        '--character-set-server=utf8mb4',
        '--table-definition-cache=10000',
        '--binlog-format=ROW',
        '--innodb-autoinc-lock-mode=2',
        '--wsrep-on=ON',
        `--wsrep-provider=${PROVIDER}`,
        `--wsrep-provider-options=${provider.join(';')}`,
        `--wsrep-cluster-name=${cluster}`,
        `--wsrep-cluster-address=gcomm://${peers.join(',')}`,
        `--wsrep-node-address=${HOST}:${groupPort}`,
        '--wsrep-sst-method=rsync',
        `--wsrep-sst-receive-address=${HOST}:${joinPort}`,
      ],
      probe: () => waitUntilSynced({ ...root, port }),
    });
    onCleanup(stop);
    peers.push(`${HOST}:${groupPort}`);
    const server = { ...account, port };
    return { ...server, kill: stop, holdBack: () => holdBack(server) };
  };
  const nodes: Galera = [await startNode(), await startNode(), await startNode()];

  const admin = await connect({ ...root, port: nodes[0].port });
  await admin.query('GRANT ALL ON *.* TO ?@? IDENTIFIED BY ? WITH GRANT OPTION', [
    account.user,
    HOST,
    account.password,
  ]);
  await admin.end();
  return nodes;
}
