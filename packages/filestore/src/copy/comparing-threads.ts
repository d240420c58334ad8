import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Transfer } from '../filestore.js';

const MOST_THREADS = 4;
const IDLE_MS = 2000;

interface Job {
  readonly files: readonly [original: number, copy: number];
  readonly size: number;
  readonly wantsMd5: boolean;
  /** Not zero once the job is to end early. */
  readonly stop: Int32Array;
}

interface Answer {
  readonly isEqual: boolean;
  readonly md5?: string;
  readonly failure?: string;
}

/** Runs in a thread, and so can use nothing of this module. It reports numbers of bytes, and then the answer. */
function serveJobs(): void {
  const { parentPort } = process.getBuiltinModule('node:worker_threads');
  const fs = process.getBuiltinModule('node:fs');
  const crypto = process.getBuiltinModule('node:crypto');
  // Two blocks of this size stay in the processor's cache from the read to the hash.
  const [block, reportEvery] = [128 * 1024, 1024 * 1024];
  const [original, copy] = [Buffer.allocUnsafeSlow(block), Buffer.allocUnsafeSlow(block)];
  parentPort?.on('message', ({ files, size, wantsMd5, stop }: Job) => {
    try {
      const md5 = wantsMd5 ? crypto.createHash('md5') : undefined;
      let [position, reported] = [0, 0];
      while (position < size && Atomics.load(stop, 0) === 0) {
        const wanted = fs.readSync(files[0], original, 0, Math.min(block, size - position), position);
        const length = fs.readSync(files[1], copy, 0, wanted, position);
        if (length === 0 || original.compare(copy, 0, length, 0, length) !== 0) break;
        md5?.update(original.subarray(0, length));
        position += length;
        if (position - reported < reportEvery && position < size) continue;
        parentPort.postMessage(position - reported);
        reported = position;
      }
      parentPort.postMessage({ isEqual: position === size, md5: md5?.digest('hex') });
    } catch (error) {
      parentPort.postMessage({ isEqual: false, failure: (error as Error).message });
    }
  });
}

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
    return new Worker(`(${serveJobs})()`, { eval: true, execArgv: [] });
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
