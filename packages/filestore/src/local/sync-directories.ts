import { execFile } from 'node:child_process';
import { open, readdir, stat, statfs } from 'node:fs/promises';
import { release } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pMap from 'p-map';
import { codeOf } from '#errors';

/** From here on, one sync of the file system is quicker than one for each file, though it waits for others' writes. */
const MANY_FILES = 200;
const PARALLEL_SYNCS = 8;
const FUSE_MAGIC = 0x65735546;

/**
 * Makes the directories durable, and the files in those of `withFiles`. Naming directories and not files keeps memory
 * flat, at the price of syncing the few files of OX that share them.
 */
export async function syncDirectories(
  directories: readonly string[],
  withFiles: readonly string[],
  fileCount: number,
): Promise<void> {
  if (fileCount >= MANY_FILES && (await syncFileSystems(directories))) return;
  for (const directory of withFiles) {
    const entries = (await unlessGone(readdir(directory, { withFileTypes: true }))) ?? [];
    const files = entries.filter((entry) => entry.isFile()).map((entry) => join(directory, entry.name));
    await pMap(files, (file) => syncPath(file), { concurrency: PARALLEL_SYNCS });
  }
  // Some network file systems have no sync for directories, whose changes they write through.
  await pMap(directories, (directory) => syncPath(directory, ['EINVAL', 'ENOTSUP']), { concurrency: PARALLEL_SYNCS });
}

/** Whether syncfs(2) ran and can be believed: it reports write errors since Linux 5.8, and does not reach through FUSE. */
async function syncFileSystems(directories: readonly string[]): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  const byDevice = new Map<number, string>();
  for (const directory of directories) {
    const stats = await unlessGone(stat(directory));
    if (stats) byDevice.set(stats.dev, directory);
  }
  const paths = [...byDevice.values()];
  try {
    await promisify(execFile)('sync', ['-f', ...paths]);
  } catch {
    // Whether the command is missing or the disk failed, syncing each file gives the answer.
    return false;
  }
  const [major = 0, minor = 0] = release()
    .split('.')
    .map((part) => Number.parseInt(part, 10));
  const fileSystems = await Promise.all(paths.map((path) => statfs(path)));
  return (major > 5 || (major === 5 && minor >= 8)) && fileSystems.every(({ type }) => type !== FUSE_MAGIC);
}

export async function syncPath(path: string, tolerated: readonly string[] = []): Promise<void> {
  const handle = await unlessGone(open(path, 'r'));
  try {
    await handle?.sync();
  } catch (error) {
    if (!tolerated.includes(codeOf(error) ?? '')) throw error;
  } finally {
    await handle?.close();
  }
}

async function unlessGone<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
