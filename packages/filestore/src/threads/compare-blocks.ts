import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';

/** How a job in a thread stays in touch with the main thread. */
export interface Watch {
  goesOn(): boolean;
  onBytes(bytes: number): void;
}

interface OpenPair {
  readonly files: readonly [original: number, copy: number];
  readonly size: number;
  readonly wantsMd5: boolean;
}

/** Two blocks of this size stay in the processor's cache from the read to the hash. */
const BLOCK = 128 * 1024;
const REPORT_EVERY = 1024 * 1024;
const [original, copy] = [Buffer.allocUnsafeSlow(BLOCK), Buffer.allocUnsafeSlow(BLOCK)];

/** Compares two open files, and keeps its thread busy until it is done. */
export function compareBlocks({ files, size, wantsMd5 }: OpenPair, watch: Watch) {
  const md5 = wantsMd5 ? createHash('md5') : undefined;
  let [position, reported] = [0, 0];
  while (position < size && watch.goesOn()) {
    const wanted = readSync(files[0], original, 0, Math.min(BLOCK, size - position), position);
    const length = readSync(files[1], copy, 0, wanted, position);
    if (length === 0 || original.compare(copy, 0, length, 0, length) !== 0) break;
    md5?.update(original.subarray(0, length));
    position += length;
    if (position - reported < REPORT_EVERY && position < size) continue;
    watch.onBytes(position - reported);
    reported = position;
  }
  return { isEqual: position === size, md5: md5?.digest('hex') };
}
