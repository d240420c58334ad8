import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { clauseOf, codeOf, FailureError, UsageError, UsercopyError } from '#errors';
import { ByteFile } from '../byte-file.js';
import type { Limits, ReadOptions } from '../contracts.js';
import { throwIfInterrupted, unlessAborted } from '../interruption.js';
import { pastReadLimit } from '../limits.js';
import { openPipe } from '../named-pipe.js';
import { peek } from '../peek.js';
import { KIB, MIB } from '../sizes.js';
import { decrypt, isEncrypted } from './decrypt.js';
import { notAZip, startsLikeZip } from './zip-end.js';

/** Enough to tell a zip, an age file and its armored form from anything else. */
const HEAD_SIZE = KIB;

/** The zip itself, in a file that can be read by position. */
export async function openInput(input: string | Readable, options: ReadOptions, limits: Limits): Promise<ByteFile> {
  if (typeof input !== 'string') return spoolStream(input, options, limits);
  const explain = (cause: unknown) => explainFor(input, cause);
  try {
    const stats = await stat(input);
    if (stats.isDirectory()) {
      throw new UsageError('input-not-a-file', `${input} is a directory. If it is an unpacked archive, zip it again.`);
    }
    if (!stats.isFile()) {
      return await spoolStream(
        stats.isFIFO() ? await openPipe(input, 'read') : createReadStream(input),
        options,
        limits,
      );
    }
    const handle = await open(input, 'r');
    return await plainFormOf(new ByteFile(handle, (await handle.stat()).size, explain), options, limits);
  } catch (cause) {
    throw explain(cause);
  }
}

/** Takes `file` over, and returns either it or its decrypted content. */
export async function plainFormOf(file: ByteFile, options: ReadOptions, limits: Limits): Promise<ByteFile> {
  let plain: ByteFile | undefined;
  try {
    const encrypted = isEncrypted(await file.read(0, Math.min(HEAD_SIZE, file.size)));
    plain = encrypted ? await spool(file.blocks(0, file.size), options, limits) : file;
    return plain;
  } finally {
    if (plain !== file) await file.close();
  }
}

async function spoolStream(stream: Readable, options: ReadOptions, limits: Limits): Promise<ByteFile> {
  // The stream may fail before the reading starts; the reading then finds its error.
  stream.on('error', () => {});
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of stream) yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
    } catch (cause) {
      if (cause instanceof UsercopyError) throw cause;
      const message = `The input broke off before the archive was complete: ${clauseOf(cause)}. Send it again.`;
      throw new FailureError('input-failed', message, { cause });
    }
  }
  try {
    return await spool(chunks(), options, limits);
  } finally {
    stream.destroy();
  }
}

async function spool(input: AsyncIterable<Buffer>, options: ReadOptions, limits: Limits): Promise<ByteFile> {
  const { signal } = options;
  const file = await ByteFile.temporary();
  try {
    const copied = pipeline(zipIn(input, options, limits), file.appender());
    await (signal ? unlessAborted(copied, signal) : copied);
    return file;
  } catch (error) {
    await file.close();
    throwIfInterrupted(signal);
    throw error;
  }
}

async function* zipIn(input: AsyncIterable<Buffer>, options: ReadOptions, limits: Limits): AsyncGenerator<Buffer> {
  const outer = await peek(input, HEAD_SIZE);
  const { head, chunks } = isEncrypted(outer.head) ? await peek(decrypt(outer.head, outer.chunks, options), 4) : outer;
  if (!startsLikeZip(head)) throw notAZip(head);

  // A zip is a little larger than its content when nothing shrinks.
  let room = limits.unpackedSize * 1.01 + limits.entries * KIB + MIB;
  for await (const chunk of chunks) {
    throwIfInterrupted(options.signal);
    room -= chunk.length;
    if (room < 0) throw pastReadLimit('The input', limits, 'unpackedSize');
    yield chunk;
  }
}

function explainFor(path: string, cause: unknown): Error {
  if (cause instanceof UsercopyError) return cause;
  if (codeOf(cause) === 'ENOENT' || codeOf(cause) === 'ENOTDIR') {
    return new UsageError('file-not-found', `The archive ${path} does not exist. Check the path.`, { cause });
  }
  return new FailureError('input-failed', `Cannot read the archive ${path}: ${clauseOf(cause)}.`, { cause });
}
