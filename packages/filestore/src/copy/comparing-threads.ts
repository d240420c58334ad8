import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { startThread } from '#runtime';
import type { Transfer } from '../filestore.js';
import type { Answer, Job } from './compare.thread.js';

const MOST_THREADS = 4;
const IDLE_MS = 2000;

/** Lends threads in the order of asking. One that is idle does not keep the process alive, and soon ends. */
class Threads {
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  readonly #waiting: ((worker: Worker) => void)[] = [];
  #count = 0;

  async take(): Promise<Worker> {
    for (const [worker, timer] of this.#idle) {
      clearTimeout(timer);
      this.#idle.delete(worker);
      worker.ref();
      return worker;
    }
    if (this.#count < Math.min(MOST_THREADS, availableParallelism())) return this.#start();
    return new Promise((lend) => this.#waiting.push(lend));
  }

  giveBack(worker: Worker): void {
    const lend = this.#waiting.shift();
    if (lend) {
      lend(worker);
      return;
    }
    worker.unref();
    this.#idle.set(worker, setTimeout(() => this.discard(worker), IDLE_MS).unref());
  }

  discard(worker: Worker): void {
    this.#idle.delete(worker);
    this.#count--;
    void worker.terminate();
    this.#waiting.shift()?.(this.#start());
  }

  #start(): Worker {
    this.#count++;
    return startThread(new URL('./compare.thread.js', import.meta.url));
  }
}

const threads = new Threads();

/** Compares two open files on another core. The thread has let go of them when this ends, however it ends. */
export async function compareInThread(files: Job['files'], transfer: Transfer): Promise<Answer> {
  const { size, wantsMd5, signal, onBytes } = transfer;
  const worker = await threads.take();
  const stop = new Int32Array(new SharedArrayBuffer(4));
  let interruption: { readonly reason: unknown } | undefined;
  const report = (bytes: number) => {
    try {
      signal?.throwIfAborted();
      onBytes(bytes);
    } catch (reason) {
      interruption ??= { reason };
      Atomics.store(stop, 0, 1);
    }
  };
  let isBroken = false;
  const answer = await new Promise<Answer>((resolve) => {
    worker.on('message', (message: number | Answer) =>
      typeof message === 'number' ? report(message) : resolve(message),
    );
    worker.on('error', ({ message }: Error) => {
      isBroken = true;
      resolve({ isEqual: false, failure: message });
    });
    worker.postMessage({ files, size, wantsMd5, stop } satisfies Job);
  });
  worker.removeAllListeners('message').removeAllListeners('error');
  if (isBroken) threads.discard(worker);
  else threads.giveBack(worker);
  if (interruption) throw interruption.reason;
  return answer;
}
