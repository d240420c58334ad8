import { randomBytes } from 'node:crypto';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { debianCommand } from '../../samples/servers/debian-packages.js';
import { freePort, startServerProcess } from '../../samples/servers/server-process.js';
import { onCleanup } from './cleanup.js';

export interface TestRedis {
  /** For `--queue`. It holds the password. */
  readonly url: string;
  readonly port: number;
  readonly password: string;
  readonly client: Redis;
  stop(): Promise<void>;
}

/** Starts a private Redis on loopback, which keeps nothing on disk. It is stopped at cleanup. */
export async function startRedis(): Promise<TestRedis> {
  const command = await debianCommand('redis-server', ['redis-server']);
  const directory = await mkdtemp(join(tmpdir(), 'usercopy-redis-'));
  const address = { host: '127.0.0.1', port: await freePort(), password: randomBytes(12).toString('hex') };
  const { host, port, password } = address;
  const client = new Redis({ ...address, lazyConnect: true, retryStrategy: () => null }).on('error', () => {});
  const server = await startServerProcess(command, {
    directory,
    args: ['--bind', host, '--port', String(port), '--requirepass', password, '--dir', directory, '--save', ''],
    probe: () => client.connect(),
  });
  const stop = () => {
    client.disconnect();
    return server.stop();
  };
  onCleanup(stop);
  return { url: `redis://:${password}@${host}:${port}`, port, password, client, stop };
}
