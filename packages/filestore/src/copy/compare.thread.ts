// Compares pairs of open files. For each job it reports numbers of bytes, and then the answer.
import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';

export interface Job {
  readonly files: readonly [original: number, copy: number];
  readonly size: number;
  readonly wantsMd5: boolean;
  /** Not zero once the job is to end early. */
  readonly stop: Int32Array;
}

export interface Answer {
  readonly isEqual: boolean;
  readonly md5?: string | undefined;
  readonly failure?: string;
}

/** Two blocks of this size stay in the processor's cache from the read to the hash. */
const BLOCK = 128 * 1024;
const REPORT_EVERY = 1024 * 1024;
const [original, copy] = [Buffer.allocUnsafeSlow(BLOCK), Buffer.allocUnsafeSlow(BLOCK)];

function compare({ files, size, wantsMd5, stop }: Job): Answer {
  const md5 = wantsMd5 ? createHash('md5') : undefined;
  let [position, reported] = [0, 0];
  while (position < size && Atomics.load(stop, 0) === 0) {
    const wanted = readSync(files[0], original, 0, Math.min(BLOCK, size - position), position);
    const length = readSync(files[1], copy, 0, wanted, position);
    if (length === 0 || original.compare(copy, 0, length, 0, length) !== 0) break;
    md5?.update(original.subarray(0, length));
    position += length;
    if (position - reported < REPORT_EVERY && position < size) continue;
    parentPort?.postMessage(position - reported);
    reported = position;
  }
  return { isEqual: position === size, md5: md5?.digest('hex') };
}

parentPort?.on('message', (job: Job) => {
  try {
    parentPort?.postMessage(compare(job));
  } catch (error) {
    parentPort?.postMessage({ isEqual: false, failure: (error as Error).message } satisfies Answer);
  }
});
