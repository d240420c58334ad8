import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { link, lstat, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { clauseOf, codeOf, FailureError, UsageError, UsercopyError } from '#errors';
import { ByteFile, PRIVATE_MODE } from '../byte-file.js';
import { openPipe } from '../named-pipe.js';
import { release } from '../release.js';
import { MIB } from '../sizes.js';
import type { Output } from './output.js';
import { streamOutput } from './stream-output.js';

/** The disk starts on this much while more is produced, so that the final sync has little left to do. */
const SYNC_INTERVAL = 16 * MIB;

/** What a file system answers when it has no hard links, or cannot sync a directory. */
const UNSUPPORTED = new Set(['EPERM', 'EACCES', 'ENOTSUP', 'ENOSYS', 'EINVAL', 'EISDIR', 'EMLINK']);

export async function fileOutput(path: string, force: boolean, stop: AbortSignal): Promise<Output> {
  const explain = (cause: unknown) => explainFor(path, cause);
  try {
    const existing = await stat(path).catch(unlessMissing);
    if (existing?.isFIFO()) return deviceOutput(await openPipe(path, 'write', stop), stop);
    if (existing?.isCharacterDevice()) return deviceOutput(createWriteStream(path), stop);
    if (path === '' || path.endsWith('/') || (existing && !existing.isFile())) {
      throw new UsageError('output-not-a-file', `The output "${path}" is not a file. Give the archive a file name.`);
    }
    if (!force && (await lstat(path).catch(unlessMissing))) throw exists(path);
    return await replacingOutput(existing ? await realpath(path) : path, force, stop, explain);
  } catch (cause) {
    throw explain(cause);
  }
}

/** A named pipe or a device is written to, never replaced. */
function deviceOutput(device: Writable, stop: AbortSignal): Output {
  const output = streamOutput(device, stop);
  output.stream.once('close', () => output.stream.writableFinished || device.destroy());
  return output;
}

/** Writes under a temporary name beside `path`. */
async function replacingOutput(
  path: string,
  force: boolean,
  stop: AbortSignal,
  explain: (cause: unknown) => Error,
): Promise<Output> {
  const partial = join(dirname(path), `.usercopy-${randomBytes(8).toString('hex')}.partial`);
  const handle = await open(partial, 'wx', PRIVATE_MODE);
  const file = new ByteFile(handle, 0, explain);
  let syncedUpTo = 0;
  let earlySync: Promise<void> | undefined;

  const stream = file.appender((written) => {
    release(written);
    if (earlySync || file.size - syncedUpTo < SYNC_INTERVAL) return;
    syncedUpTo = file.size;
    // A failed sync stays in `earlySync`: the kernel reports a lost write only once.
    earlySync = handle.datasync().then(() => {
      earlySync = undefined;
    });
    earlySync.catch((cause) => stream.destroy(explain(cause)));
  });

  return {
    stream,
    get bytes() {
      return file.size;
    },
    async commit() {
      try {
        await Promise.all([earlySync, handle.sync()]);
        await handle.close();
        stop.throwIfAborted();
        await (force ? rename(partial, path) : renameUnlessTaken(partial, path));
        await syncDirectory(dirname(path)).catch(async (cause) => {
          await rm(path, { force: true });
          throw cause;
        });
      } catch (cause) {
        throw explain(cause);
      }
    },
    async discard() {
      stream.destroy();
      await Promise.allSettled([rm(partial, { force: true }), handle.close()]);
    },
  };
}

async function renameUnlessTaken(partial: string, path: string): Promise<void> {
  try {
    await link(partial, path);
  } catch (cause) {
    unlessUnsupported(cause);
    await (await open(path, 'wx', PRIVATE_MODE)).close();
    return rename(partial, path);
  }
  await rm(partial);
}

/** Makes a new or renamed entry survive a power cut, on file systems that can sync a directory. */
export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path, 'r').catch(unlessUnsupported);
  await directory
    ?.sync()
    .catch(unlessUnsupported)
    .finally(() => directory.close());
}

function unlessUnsupported(cause: unknown): undefined {
  if (!UNSUPPORTED.has(codeOf(cause) ?? '')) throw cause;
}

function unlessMissing(cause: unknown): undefined {
  if (codeOf(cause) !== 'ENOENT') throw cause;
}

function exists(path: string): UsageError {
  return new UsageError('output-exists', `The output ${path} exists. Choose another name, or replace it with --force.`);
}

function explainFor(path: string, cause: unknown): Error {
  if (cause instanceof UsercopyError) return cause;
  const code = codeOf(cause);
  if (code === 'EEXIST') return exists(path);
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    const message = `Cannot write ${path}: there is no directory ${dirname(path)}. Create it, or choose another output.`;
    return new UsageError('output-directory-missing', message, { cause });
  }
  const advice = code === 'ENOSPC' || code === 'EDQUOT' ? 'Make room, or choose' : 'Choose';
  return new FailureError('output-failed', `Cannot write ${path}: ${clauseOf(cause)}. ${advice} another output.`, {
    cause,
  });
}
