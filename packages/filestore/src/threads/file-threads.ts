import { EventEmitter, once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { clauseOf, FailureError } from '#errors';
import { startThread } from '#runtime';
import type { Watched } from '../filestore.js';
import type { Jobs, Order } from './files.thread.js';
import { memoryOf } from './memory.js';

export const THREADS = Math.min(4, availableParallelism());
const IDLE_MS = 2000;
/** A job keeps next to nothing, and V8 would still let each thread's garbage grow to 32 MB. */
const SMALL_HEAP = { maxYoungGenerationSizeMb: 3 };

const threadFailure = (cause: unknown) =>
  new FailureError('filestore-failed', `A thread that works on files has failed: ${clauseOf(cause)}. Try again.`, {
    cause,
  });

/** Lends threads in the order of asking. One that is idle does not keep the process alive, and soon ends. */
class Threads {
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #count = 0;

  async take(signal: AbortSignal | undefined): Promise<Worker> {
    for (;;) {
      signal?.throwIfAborted();
      for (const [worker, timer] of this.#idle) {
        clearTimeout(timer);
        this.#idle.delete(worker);
        worker.ref();
        return worker;
      }
      if (this.#count < THREADS) return this.#start();
      await once(this.#changes, 'free', { signal }).catch(() => {});
    }
  }

  giveBack(worker: Worker): void {
    worker.unref();
    this.#idle.set(worker, setTimeout(() => this.discard(worker), IDLE_MS).unref());
    this.#changes.emit('free');
  }

  discard(worker: Worker): void {
    this.#idle.delete(worker);
    this.#count--;
    void worker.terminate();
    this.#changes.emit('free');
  }

  #start(): Worker {
    try {
      const worker = startThread(new URL('./files.thread.js', import.meta.url), { resourceLimits: SMALL_HEAP });
      this.#count++;
      return worker;
    } catch (cause) {
      throw threadFailure(cause);
    }
  }
}

const threads = new Threads();

/**
 * Runs a job on another core. The thread has let go of the job's files when this ends, however it ends. `explain` words
 * what the job has thrown.
 */
export async function inThread<Name extends keyof Jobs>(
  name: Name,
  job: Order<Name>['job'],
  { signal, onBytes }: Watched,
  explain: (cause: unknown) => Error = threadFailure,
): Promise<ReturnType<Jobs[Name]>> {
  const worker = await threads.take(signal);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  let failure: { readonly reason: unknown } | undefined;
  const fail = (reason: unknown) => {
    failure ??= { reason };
    Atomics.store(stop, 0, 1);
  };
  const report = (bytes: number) => {
    try {
      if (!failure) onBytes(bytes);
    } catch (reason) {
      fail(reason);
    }
  };
  const abort = () => fail(signal?.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  const answer = await new Promise<ReturnType<Jobs[Name]> | undefined>((resolve) => {
    worker.on('message', (message) => (typeof message === 'number' ? report(message) : resolve(message)));
    worker.on('error', (cause) => {
      fail(explain(cause));
      resolve(undefined);
    });
    worker.postMessage({ name, job, stop } satisfies Order<Name>, memoryOf(job));
  });
  signal?.removeEventListener('abort', abort);
  worker.removeAllListeners('message').removeAllListeners('error');
  if (answer) threads.giveBack(worker);
  else threads.discard(worker);
  if (failure || !answer) throw failure?.reason;
  return answer;
}

/** Starts a thread ahead of its first job, which takes as long as comparing 20 MB. That job reports any failure. */
export function prepareThread(): void {
  inThread('readEach', { files: [] }, { onBytes() {} }).catch(() => {});
}
