// Works on local files beside the main thread. For each job it reports numbers of bytes, and then the answer.
import { parentPort } from 'node:worker_threads';
import { compareBlocks } from './compare-blocks.js';
import { memoryOf } from './memory.js';
import { copyEach, lookAtEach, readEach, writeEach } from './small-files.js';

const JOBS = { compareBlocks, copyEach, lookAtEach, readEach, writeEach };

export type Jobs = typeof JOBS;

export interface Order<Name extends keyof Jobs = keyof Jobs> {
  readonly name: Name;
  readonly job: Parameters<Jobs[Name]>[0];
  /** Not zero once the job is to end early. */
  readonly stop: Int32Array;
}

parentPort?.on('message', ({ name, job, stop }: Order) => {
  const watch = {
    goesOn: () => Atomics.load(stop, 0) === 0,
    onBytes: (bytes: number) => parentPort?.postMessage(bytes),
  };
  const answer = JOBS[name](job as never, watch);
  parentPort?.postMessage(answer, memoryOf(answer));
});
