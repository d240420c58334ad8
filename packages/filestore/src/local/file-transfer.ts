import { fdatasync, read, readSync, writeFile, writeSync } from 'node:fs';
import { promisify } from 'node:util';

/** Up to this size, a file is held in memory whole. Handing it alone to another thread would cost more than the work. */
export const SMALL_FILE = 256 * 1024;
/** From this size on a file is synced at once, so that the disk works while the next file is prepared. */
const LARGE_FILE = 4 * 1024 * 1024;
const CHUNK_SIZE = 1024 * 1024;

const readAsync = promisify(read);
const appendAsync = promisify(writeFile);
const syncAsync = promisify(fdatasync);

export function readAtOnce(fd: number, size: number): Buffer {
  const buffer = Buffer.allocUnsafe(size);
  let length = 0;
  for (let more = 1; length < size && more > 0; length += more)
    more = readSync(fd, buffer, length, size - length, length);
  return buffer.subarray(0, length);
}

/** Reads up to `size` bytes, one chunk ahead of the consumer. No read is running once this has ended. */
export async function* readChunks(fd: number, size: number, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const readAt = async (position: number) => {
    const buffer = Buffer.allocUnsafeSlow(Math.min(CHUNK_SIZE, size - position));
    const length =
      size <= SMALL_FILE
        ? readSync(fd, buffer, 0, buffer.length, position)
        : (await readAsync(fd, buffer, 0, buffer.length, position)).bytesRead;
    return length === buffer.length ? buffer : buffer.subarray(0, length);
  };
  let position = 0;
  let next = size > 0 ? readAt(0) : undefined;
  try {
    while (next) {
      const chunk = await next;
      if (chunk.length === 0) return;
      signal?.throwIfAborted();
      position += chunk.length;
      next = position < size ? readAt(position) : undefined;
      next?.catch(() => {});
      yield chunk;
    }
  } finally {
    await next?.catch(() => {});
  }
}

/** Writes each chunk while the next is produced. No write is running once this has ended. */
export async function writeChunks(fd: number, size: number, chunks: AsyncIterable<Buffer>): Promise<void> {
  if (size <= SMALL_FILE) {
    for await (const chunk of chunks) {
      for (let written = 0; written < chunk.length; ) written += writeSync(fd, chunk, written);
    }
    return;
  }
  let running: Promise<void> | undefined;
  try {
    for await (const chunk of chunks) {
      await running;
      running = appendAsync(fd, chunk);
      running.catch(() => {});
    }
    await running;
  } finally {
    await running?.catch(() => {});
  }
  if (size >= LARGE_FILE) await syncAsync(fd);
}
