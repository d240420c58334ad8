import { once } from 'node:events';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debianCommand, freePort, onCleanup, startServerProcess } from '../../support/index.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** What Debian's haproxy.cfg allows a connection to be silent for. */
export const DEBIAN_TIMEOUT_SECONDS = 50;

/** Starts an HAProxy on loopback that gives each new connection to the next server. It runs until cleanup. */
export async function startHaproxy(servers: readonly Address[], timeoutSeconds = DEBIAN_TIMEOUT_SECONDS) {
  const haproxy = await debianCommand('haproxy', ['haproxy']);
  const directory = await mkdtemp(join(tmpdir(), 'usercopy-haproxy-'));
  const address: Address = { host: '127.0.0.1', port: await freePort() };
  const configuration = [
    'global',
    '  maxconn 200',
    'listen database',
    `  bind ${address.host}:${address.port}`,
    '  mode tcp',
    '  balance roundrobin',
    '  retries 3',
    '  option redispatch 1',
    '  timeout connect 5s',
    `  timeout client ${timeoutSeconds}s`,
    `  timeout server ${timeoutSeconds}s`,
    ...servers.map(({ host, port }, index) => `  server node${index} ${host}:${port}`),
  ];
  await writeFile(join(directory, 'haproxy.cfg'), `${configuration.join('\n')}\n`);
  const probe = async () => {
    const socket = connect(address);
    await once(socket, 'connect').finally(() => socket.destroy());
  };
  const args = ['-db', '-f', join(directory, 'haproxy.cfg')];
  onCleanup((await startServerProcess(haproxy, { directory, args, probe })).stop);
  return address;
}
