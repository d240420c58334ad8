import type { Socket } from 'node:net';
import { BatchSpool } from './batch-spool.js';
import { SILENCE_SECONDS } from './session-settings.js';

/** The buffers of the network hold about this much, so a proxy sees no traffic from a reader that takes less. */
const SLOW_BYTES = 4 << 20;

/**
 * Hands the rows of one result to a reader, in batches of bounded size. The socket waits for the reader. When the
 * reader is slow, the rest of the result goes to a temporary file instead, and the session is free to speak again.
 */
export class ResultBatches<Row> {
  /** Whether the server has sent all of the result. */
  complete = false;
  readonly #socket: Socket;
  readonly #watch: NodeJS.Timeout;
  #batch: Row[] = [];
  #spool: BatchSpool<Row> | undefined;
  #failure: { readonly error: unknown } | undefined;
  #wake = () => {};

  constructor(socket: Socket) {
    this.#socket = socket;
    let bytesRead = socket.bytesRead;
    this.#watch = setInterval(() => {
      if (socket.isPaused() && socket.bytesRead - bytesRead < SLOW_BYTES) this.#spill();
      bytesRead = socket.bytesRead;
    }, SILENCE_SECONDS * 1000).unref();
  }

  /** A batch is what one read of the socket brings. Pausing the driver instead would copy each further packet. */
  add(row: Row): void {
    if (this.#batch.push(row) > 1) return;
    this.#socket.pause();
    this.#wake();
    if (this.#spool) queueMicrotask(() => this.#spill());
  }

  /** Call it before the session runs its next statement. */
  finish(): void {
    this.complete = true;
    clearInterval(this.#watch);
    this.#socket.resume();
    this.#wake();
  }

  fail(error: unknown): void {
    this.#failure ??= { error };
    this.finish();
  }

  /** Undefined after the last batch. */
  async next(): Promise<Row[] | undefined> {
    for (;;) {
      if (this.#failure) throw this.#failure.error;
      const rows = this.#spool?.take() ?? this.#takeBatch();
      if (rows.length > 0) return rows;
      if (this.complete) return undefined;
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  close(): void {
    clearInterval(this.#watch);
    this.#spool?.close();
  }

  #takeBatch(): Row[] {
    const rows = this.#batch;
    this.#batch = [];
    if (!this.complete) this.#socket.resume();
    return rows;
  }

  /** Without room for the file, the socket goes on waiting for the reader, which works where no proxy is in between. */
  #spill(): void {
    if (this.#batch.length === 0) return;
    this.#spool ??= new BatchSpool();
    if (this.#spool.put(this.#batch)) this.#takeBatch();
  }
}
