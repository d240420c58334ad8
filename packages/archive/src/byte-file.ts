import { randomBytes } from 'node:crypto';
import { readSync } from 'node:fs';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { clauseOf, FailureError } from '#errors';
import { damagedZip } from './damage.js';
import { KIB, MIB } from './sizes.js';

export const PRIVATE_MODE = 0o600;
const WRITE_BEHIND = 8 * MIB;
/** A temporary file keeps this many of its first bytes in memory. A small user's archive then never waits for a disk. */
const HEAD_SIZE = 256 * KIB;

/** Up to this size, a trip through the thread pool costs more than the read. */
const SHORT_READ = 32 * KIB;

type Explain = (cause: unknown) => Error;

/** An open file that is appended to and read by position, so that any number of readings can share it. */
export class ByteFile {
  readonly #handle: FileHandle;
  readonly #explain: Explain;
  #size: number;
  #headSize = 0;
  #head = Buffer.alloc(0);

  /** `explain` words the errors of the operating system. */
  constructor(handle: FileHandle, size: number, explain: Explain) {
    this.#handle = handle;
    this.#size = size;
    this.#explain = explain;
  }

  /** A file that has lost its name before it gets its first byte: however the process ends, the content is gone. */
  static async temporary(): Promise<ByteFile> {
    const directory = tmpdir();
    const explain: Explain = (cause) =>
      new FailureError(
        'temporary-file-failed',
        `Cannot use a temporary file in ${directory}: ${clauseOf(cause)}. Set TMPDIR to a writable directory with enough room.`,
        { cause },
      );
    const path = join(directory, `usercopy-${randomBytes(12).toString('hex')}`);
    let handle: FileHandle | undefined;
    try {
      handle = await open(path, 'wx+', PRIVATE_MODE);
      await unlink(path);
      const file = new ByteFile(handle, 0, explain);
      file.#headSize = HEAD_SIZE;
      return file;
    } catch (cause) {
      await handle?.close();
      throw explain(cause);
    }
  }

  get size(): number {
    return this.#size;
  }

  /** Writes after everything that was appended or reserved before. */
  append(chunks: readonly Buffer[]): Promise<void> {
    return this.write(chunks, this.reserve(chunks.reduce((sum, chunk) => sum + chunk.length, 0)));
  }

  /** Sets room aside at the end, and returns its position. */
  reserve(length: number): number {
    this.#size += length;
    return this.#size - length;
  }

  async write(chunks: readonly Buffer[], position: number): Promise<void> {
    const kept = this.#writeHead(chunks, position);
    let rest = withoutFirstBytes(chunks, kept);
    for (let at = position + kept; rest.length > 0; ) {
      const { bytesWritten } = await this.#explained(this.#handle.writev(rest, at));
      at += bytesWritten;
      rest = withoutFirstBytes(rest, bytesWritten);
    }
  }

  /** A stream that appends in the background. Its end leaves the file open. */
  appender(afterWrite?: (chunks: readonly Buffer[]) => void): Writable {
    return new Writable({
      highWaterMark: WRITE_BEHIND,
      writev: (writes, done) => {
        const chunks = writes.map(({ chunk }) => chunk);
        this.append(chunks)
          .then(() => afterWrite?.(chunks))
          .then(() => done(), done);
      },
    });
  }

  async read(position: number, length: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafeSlow(length);
    const kept =
      position < this.#head.length ? this.#head.copy(buffer, 0, position, Math.min(this.#size, this.#head.length)) : 0;
    for (let filled = kept; filled < length; ) {
      const bytesRead = await this.#explained(this.#readInto(buffer.subarray(filled), position + filled));
      if (bytesRead === 0) throw damagedZip('the file became shorter while it was read');
      filled += bytesRead;
    }
    return buffer;
  }

  /** A range in blocks. The next one is read while the consumer works. */
  async *blocks(position: number, length: number, blockSize: number = MIB): AsyncGenerator<Buffer> {
    const end = position + length;
    const start = (at: number) => (at < end ? this.read(at, Math.min(blockSize, end - at)) : undefined);
    let next = start(position);
    for (let at = position + blockSize; next; at += blockSize) {
      const block = await next;
      next = start(at);
      next?.catch(() => {});
      yield block;
    }
  }

  close(): Promise<void> {
    return this.#explained(this.#handle.close());
  }

  async #readInto(buffer: Buffer, position: number): Promise<number> {
    if (buffer.length <= SHORT_READ) return readSync(this.#handle.fd, buffer, { position });
    return (await this.#handle.read(buffer, { position })).bytesRead;
  }

  /** Returns how many of the bytes belong into the head. */
  #writeHead(chunks: readonly Buffer[], position: number): number {
    if (position >= this.#headSize) return 0;
    const end = Math.min(
      this.#headSize,
      chunks.reduce((sum, chunk) => sum + chunk.length, position),
    );
    if (end > this.#head.length) this.#head = Buffer.concat([this.#head], Math.min(this.#headSize, 4 * end));
    return chunks.reduce((at, chunk) => at + chunk.copy(this.#head, at), position) - position;
  }

  #explained<T>(operation: Promise<T>): Promise<T> {
    return operation.catch((cause) => Promise.reject(this.#explain(cause)));
  }
}

function withoutFirstBytes(chunks: readonly Buffer[], count: number): Buffer[] {
  let left = count;
  return chunks.flatMap((chunk) => {
    const skipped = Math.min(left, chunk.length);
    left -= skipped;
    return skipped < chunk.length ? [chunk.subarray(skipped)] : [];
  });
}
