import { mkdir, readdir, rm, rmdir, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, RefusalError } from '#errors';
import { unwritable } from './append-file.js';

const HEARTBEAT_MS = 10_000;
/** A process on another host shows that it lives only by touching its file. */
const SILENCE_MS = 120_000;

async function isAlive(path: string, pid: number, host: string): Promise<boolean> {
  try {
    if (host === encodeURIComponent(hostname())) return process.kill(pid, 0);
    return Date.now() - (await stat(path)).mtimeMs < SILENCE_MS;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Each batch signs in before it looks for others, so two that start together cannot both miss the other. */
export async function withListLock<T>(directory: string, use: () => Promise<T>): Promise<T> {
  const own = join(directory, `running.${process.pid}@${encodeURIComponent(hostname())}`);
  try {
    await mkdir(directory, { recursive: true, mode: 0o700 });
    await writeFile(own, '');
  } catch (cause) {
    throw unwritable(directory, cause);
  }
  const heartbeat = setInterval(() => utimes(own, new Date(), new Date()).catch(() => {}), HEARTBEAT_MS).unref();
  try {
    for (const name of await readdir(directory)) {
      const [, pid, host] = /^running\.([1-9]\d*)@(.*)$/.exec(name) ?? [];
      const path = join(directory, name);
      if (host === undefined || path === own) continue;
      if (await isAlive(path, Number(pid), host)) {
        const message = `Another batch is working on this list: process ${pid} on ${host}. Wait for it. If there is none, delete ${path}.`;
        throw new RefusalError('batch-running', message);
      }
      await rm(path, { force: true });
    }
    return await use();
  } finally {
    clearInterval(heartbeat);
    await rm(own, { force: true });
    // Only an empty one goes.
    await rmdir(directory).catch(() => {});
  }
}
