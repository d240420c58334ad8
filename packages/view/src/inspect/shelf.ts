import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { isLongText } from '#archive';
import { clauseOf, FailureError } from '#errors';

const BUFFER_SIZE = 2 ** 20;

/** The first byte of V8's own format, which no JSON starts with. Unlike JSON, it takes no copy on the heap. */
const SERIALIZED = 0xff;

function hasLongText(value: unknown): boolean {
  return isLongText(value) || (typeof value === 'object' && value !== null && Object.values(value).some(hasLongText));
}

type Key = string | number | undefined;

/**
 * JSON values by key, for joining tables of any size: memory holds their places, and a file without a name the values.
 * It is synchronous because a join reads a few hundred bytes at a time. `7` and `'7'` are the same key.
 */
export class Shelf<Value> {
  readonly #places = new Map<string, number[]>();
  #buffer: Buffer | undefined;
  #buffered = 0;
  #written = 0;
  #file: number | undefined;

  put(key: Key, value: Value): void {
    const text = hasLongText(value) ? serialize(value) : JSON.stringify(value);
    const length = Buffer.byteLength(text);
    const position = this.#written + this.#buffered;
    if (!this.#places.get(String(key))?.push(position, length)) this.#places.set(String(key), [position, length]);
    this.#buffer ??= Buffer.allocUnsafe(BUFFER_SIZE);
    if (typeof text === 'string' && this.#buffered + length <= BUFFER_SIZE) {
      this.#buffered += this.#buffer.write(text, this.#buffered);
      return;
    }
    this.#write(this.#buffer.subarray(0, this.#buffered));
    this.#write(typeof text === 'string' ? Buffer.from(text) : text);
    this.#buffered = 0;
  }

  /** In the order in which they were put. */
  *get(key: Key): Generator<Value> {
    const places = this.#places.get(String(key)) ?? [];
    for (let index = 0; index < places.length; index += 2) {
      const bytes = this.#read(places[index] as number, places[index + 1] as number);
      yield bytes[0] === SERIALIZED ? deserialize(bytes) : JSON.parse(bytes.toString());
    }
  }

  /** Gets the values and forgets their key. */
  take(key: Key): Value[] {
    const values = [...this.get(key)];
    this.#places.delete(String(key));
    return values;
  }

  keys(): Iterable<string> {
    return this.#places.keys();
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #read(position: number, length: number): Buffer {
    const start = position - this.#written;
    if (start >= 0) return (this.#buffer as Buffer).subarray(start, start + length);
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.#file as number, bytes, 0, length, position);
    return bytes;
  }

  #write(bytes: Buffer): void {
    try {
      if (this.#file === undefined) {
        const path = join(tmpdir(), `usercopy-${randomUUID()}`);
        this.#file = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.#file, bytes);
      this.#written += bytes.length;
    } catch (cause) {
      const message = `Cannot keep rows in ${tmpdir()}: ${clauseOf(cause)}. Set TMPDIR to a writable directory with room.`;
      throw new FailureError('temporary-file-failed', message, { cause });
    }
  }
}
