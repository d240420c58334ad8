import { createHash } from 'node:crypto';
import { closeSync } from 'node:fs';
import { clauseOf, FailureError } from '#errors';
import type { Comparison, FileState, Transfer } from '../filestore.js';
import { SMALL_FILE } from '../local/file-transfer.js';
import { changedError } from '../store-errors.js';
import { inThread } from '../threads/file-threads.js';

async function compareStreams(transfer: Transfer): Promise<Comparison> {
  const { from, to, size, wantsMd5, signal, onBytes } = transfer;
  const md5 = wantsMd5 ? createHash('md5') : undefined;
  let stamp = 0;
  const checkSize = (state: FileState) => {
    if (state.size !== size) throw changedError(transfer);
  };
  const copy = to.filestore.read(to.location, signal, (state) => (stamp = state.stamp))[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  const continuesWith = async (chunk: Buffer) => {
    for (let at = 0; at < chunk.length; ) {
      if (rest.length === 0) {
        const next = await copy.next();
        if (next.done) return false;
        rest = next.value;
      }
      const length = Math.min(rest.length, chunk.length - at);
      if (chunk.compare(rest, 0, length, at, at + length) !== 0) return false;
      rest = rest.subarray(length);
      at += length;
    }
    return true;
  };
  try {
    for await (const chunk of from.filestore.read(from.location, signal, checkSize)) {
      if (!(await continuesWith(chunk))) return { isEqual: false, stamp, md5: undefined };
      md5?.update(chunk);
      onBytes(chunk.length);
    }
    const isEqual = rest.length === 0 && (await copy.next()).done === true;
    return { isEqual, stamp, md5: md5?.digest('hex') };
  } finally {
    await copy.return?.();
  }
}

/** Reads an original and its copy side by side. An original of another size than `size` is an error. */
export async function compareFiles(transfer: Transfer): Promise<Comparison> {
  const { from, to, size } = transfer;
  if (size <= SMALL_FILE || !from.filestore.openFile || !to.filestore.openFile) return compareStreams(transfer);
  const original = from.filestore.openFile(from.location);
  try {
    if (original.size !== size) throw changedError(transfer);
    const { fd, stamp, size: copied } = to.filestore.openFile(to.location);
    try {
      if (copied !== size) return { isEqual: false, stamp, md5: undefined };
      const pair = { files: [original.fd, fd], size, wantsMd5: transfer.wantsMd5 } as const;
      const failure = (cause: unknown) =>
        new FailureError(
          'filestore-failed',
          `Cannot compare ${from.filestore.name}/${from.location} with its copy in ${to.filestore.name}: ${clauseOf(cause)}. Check both file systems.`,
        );
      return { ...(await inThread('compareBlocks', pair, transfer, failure)), stamp };
    } finally {
      closeSync(fd);
    }
  } finally {
    closeSync(original.fd);
  }
}
