import { createHash, hash } from 'node:crypto';
import { codeOf } from '#errors';
import type { Comparison, Filestore, Place, Transfer } from '../filestore.js';
import { SMALL_FILE } from '../local/file-transfer.js';
import { changedError, differsError } from '../store-errors.js';
import { compareFiles } from './compare-files.js';

async function readWhole({ filestore, location }: Place, signal?: AbortSignal) {
  const small = filestore.readSmall?.(location);
  if (small) return small;
  const chunks: Buffer[] = [];
  let stamp = 0;
  for await (const chunk of filestore.read(location, signal, (state) => (stamp = state.stamp))) chunks.push(chunk);
  return { bytes: chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks), stamp };
}

async function throughMemory({ from, to, size, wantsMd5, signal }: Transfer): Promise<Comparison> {
  const { bytes } = await readWhole(from, signal);
  const md5 = wantsMd5 ? hash('md5', bytes) : undefined;
  // The store owns the chunks that it is given.
  const open = async function* () {
    yield Buffer.from(bytes);
  };
  await to.filestore.write(to.location, { size, open }, signal);
  const copy = await readWhole(to, signal);
  return { isEqual: copy.bytes.equals(bytes), stamp: copy.stamp, md5 };
}

/** Compares by hash, so that the original is fetched only once. */
async function throughStream({ from, to, size, wantsMd5, signal, onBytes }: Transfer): Promise<Comparison> {
  let original = { sha256: '', md5: undefined as string | undefined };
  async function* open() {
    const [sha256, md5] = [createHash('sha256'), wantsMd5 ? createHash('md5') : undefined];
    for await (const chunk of from.filestore.read(from.location, signal)) {
      sha256.update(chunk);
      md5?.update(chunk);
      onBytes(chunk.length);
      yield chunk;
    }
    original = { sha256: sha256.digest('hex'), md5: md5?.digest('hex') };
  }
  await to.filestore.write(to.location, { size, open }, signal);
  const sha256 = createHash('sha256');
  let stamp = 0;
  for await (const chunk of to.filestore.read(to.location, signal, (state) => (stamp = state.stamp))) {
    sha256.update(chunk);
    onBytes(chunk.length);
  }
  return { isEqual: sha256.digest('hex') === original.sha256, stamp, md5: original.md5 };
}

/** A file's bytes are handled twice, to write and to compare them. Each counts as half, and the sum is exact. */
function halves({ size, onBytes }: Transfer) {
  let handled = 0;
  const reach = (point: number) => {
    const before = Math.floor(handled / 2);
    handled = Math.max(handled, Math.min(point, 2 * size));
    if (Math.floor(handled / 2) > before) onBytes(Math.floor(handled / 2) - before);
  };
  return { reach, add: (bytes: number) => reach(handled + bytes) };
}

function isBothLocal(...stores: readonly Filestore[]): boolean {
  return stores.every(({ openFile }) => openFile !== undefined);
}

/**
 * Copies a file to a new place in any store, reads it back and compares every byte. The kernel or the S3 server
 * does the copying where it can. The target's `flush` makes the copy durable.
 */
export async function copyFile(whole: Transfer): Promise<Comparison> {
  const progress = halves(whole);
  const transfer = { ...whole, onBytes: progress.add };
  const { from, to, size } = transfer;
  let comparison: Comparison;
  try {
    const isWorthAsking = size > SMALL_FILE || !isBothLocal(from.filestore, to.filestore);
    if (isWorthAsking && (await to.filestore.copyWithin(transfer))) {
      progress.reach(size);
      comparison = await compareFiles(transfer);
    } else comparison = await (size <= SMALL_FILE ? throughMemory(transfer) : throughStream(transfer));
  } catch (error) {
    throw codeOf(error) === 'file-size-mismatch' ? changedError(transfer) : error;
  }
  if (!comparison.isEqual) throw differsError(transfer);
  progress.reach(2 * size);
  return comparison;
}
