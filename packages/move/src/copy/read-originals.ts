import { createHash } from 'node:crypto';
import { changedError } from '#filestore';
import type { FileQueue, SourceFile } from '../export/file-queue.js';
import { concurrently } from '../io/concurrently.js';

async function readOne(file: SourceFile, onBytes: (bytes: number) => void, signal: AbortSignal): Promise<void> {
  const { filestore, location, size } = file;
  const md5 = file.md5 ? createHash('md5') : undefined;
  let length = 0;
  for await (const chunk of filestore.read(location, signal)) {
    md5?.update(chunk);
    length += chunk.length;
    onBytes(chunk.length);
  }
  if (length !== size) throw changedError({ from: file, size });
  file.checkMd5(md5?.digest('hex'));
}

/** For a dry run, which copies nothing and should still meet each file that cannot be read or has a wrong MD5. */
export async function readOriginals(queue: FileQueue, onBytes: (bytes: number) => void, signal?: AbortSignal) {
  for await (const batch of queue.inSource()) {
    const files = batch.filter(({ isAbsent }) => isAbsent);
    const concurrency = files.reduce((most, { filestore }) => Math.max(most, filestore.concurrency), 1);
    await concurrently(files, concurrency, signal, (file, stop) => readOne(file, onBytes, stop));
  }
}
