import { REQUEST_LIMITS } from '#soap/limits';
import { Refusal } from '../refusal.js';
import { decodeModifiedUtf8 } from './modified-utf8.js';

/** The bytes of a connection, fetched as they are needed: an RMI message does not say how long it is. */
export class ByteSource {
  readonly #chunks: AsyncIterator<Buffer>;
  #buffer: Buffer = Buffer.alloc(0);
  #taken = 0;

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Waits for the first byte of a message, and counts the size anew. False if the connection ends instead. */
  async nextMessage(): Promise<boolean> {
    this.#taken = 0;
    return this.#fill(1);
  }

  async take(length: number): Promise<Buffer> {
    this.#taken += length;
    if (this.#taken > REQUEST_LIMITS.bytes) throw new Refusal(`The call is larger than ${REQUEST_LIMITS.bytes} bytes.`);
    if (!(await this.#fill(length))) throw new Refusal('The call was cut short, or took too long to arrive.');
    const bytes = this.#buffer.subarray(0, length);
    this.#buffer = this.#buffer.subarray(length);
    return bytes;
  }

  async byte(): Promise<number> {
    return (await this.take(1)).readUInt8();
  }

  async short(): Promise<number> {
    return (await this.take(2)).readUInt16BE();
  }

  /** Unsigned, so that a negative length is merely too large. */
  async count(): Promise<number> {
    return (await this.take(4)).readUInt32BE();
  }

  async text(length?: number): Promise<string> {
    return decodeModifiedUtf8(await this.take(length ?? (await this.short())));
  }

  /** Reads to the end of the connection, and keeps nothing. */
  async discard(): Promise<void> {
    while (await this.#nextChunk());
  }

  async #fill(length: number): Promise<boolean> {
    if (this.#buffer.length >= length) return true;
    const parts = [this.#buffer];
    for (let size = this.#buffer.length; size < length; ) {
      const chunk = await this.#nextChunk();
      if (!chunk) return false;
      parts.push(chunk);
      size += chunk.length;
    }
    this.#buffer = Buffer.concat(parts);
    return true;
  }

  /** A connection that breaks has ended, like one that is closed. */
  #nextChunk(): Promise<Buffer | undefined> {
    return this.#chunks.next().then(
      ({ value }) => value,
      () => undefined,
    );
  }
}
