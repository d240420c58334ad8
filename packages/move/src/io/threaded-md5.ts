import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const CHUNK = 1 << 20;
const SLOTS = 8;

/** Runs in the worker, and so can use nothing of this module. It answers each message, an empty one with the digest. */
function hashSlots(): void {
  const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
  const crypto = process.getBuiltinModule('node:crypto');
  let hash = crypto.createHash('md5');
  parentPort?.on('message', (slot: [offset: number, length: number] | null) => {
    if (slot) hash.update(new Uint8Array(workerData, ...slot));
    parentPort.postMessage(slot ? '' : hash.digest('hex'));
    if (!slot) hash = crypto.createHash('md5');
  });
}

/** MD5 takes longer than all else that export does with a file's bytes, so large files get a thread for it. */
export class ThreadedMd5 {
  readonly #ring = Buffer.from(new SharedArrayBuffer(SLOTS * CHUNK));
  readonly #worker = new Worker(`(${hashSlots})()`, { eval: true, execArgv: [], workerData: this.#ring.buffer });
  readonly #receivers: ((md5: string) => void)[] = [];
  #sent = 0;
  #answered = 0;
  #failure: Error | undefined;

  constructor() {
    this.#worker.on('error', (error) => (this.#failure = error));
    this.#worker.on('message', (answer: string) => {
      this.#answered++;
      if (answer) this.#receivers.shift()?.(answer);
    });
  }

  async update(chunk: Buffer): Promise<void> {
    for (let start = 0; start < chunk.length; start += CHUNK) {
      await this.#untilPending(SLOTS - 1);
      const offset = (this.#sent++ % SLOTS) * CHUNK;
      const piece = chunk.subarray(start, start + CHUNK);
      // Into shared memory, `copy` takes several times as long as `fill`.
      this.#ring.fill(piece, offset, offset + piece.length);
      this.#worker.postMessage([offset, piece.length]);
    }
  }

  /** `receive` gets the file's digest in hexadecimal, by the end of `catchUp`. The next file can follow at once. */
  endFile(receive: (md5: string) => void): void {
    this.#receivers.push(receive);
    this.#sent++;
    this.#worker.postMessage(null);
  }

  catchUp(): Promise<void> {
    return this.#untilPending(0);
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }

  async #untilPending(most: number): Promise<void> {
    while (this.#sent - this.#answered > most) {
      if (this.#failure) throw this.#failure;
      await once(this.#worker, 'message');
    }
  }
}
