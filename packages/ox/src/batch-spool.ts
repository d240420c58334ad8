import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { FailureError } from '#errors';

const CIPHER = 'aes-256-ctr';

/** Batches of rows, first in and first out, in a temporary file. The file has no name, and only this object has its key. */
export class BatchSpool<Row> {
  readonly #key = [randomBytes(32), randomBytes(16)] as const;
  readonly #cipher = createCipheriv(CIPHER, ...this.#key);
  readonly #decipher = createDecipheriv(CIPHER, ...this.#key);
  readonly #lengths: number[] = [];
  #file: number | undefined;
  #position = 0;
  #broken = false;

  /** False if the file cannot take the batch. It then takes no later one either, and keeps the earlier ones. */
  put(rows: readonly Row[]): boolean {
    if (this.#broken) return false;
    try {
      const bytes = this.#cipher.update(serialize(rows));
      this.#broken = writeSync(this.#open(), bytes) < bytes.length;
      if (!this.#broken) this.#lengths.push(bytes.length);
    } catch {
      this.#broken = true;
    }
    return !this.#broken;
  }

  take(): Row[] | undefined {
    const length = this.#lengths.shift();
    if (length === undefined) return undefined;
    const bytes = Buffer.allocUnsafe(length);
    if (readSync(this.#open(), bytes, 0, length, this.#position) < length) {
      throw new FailureError('temporary-file-failed', `A temporary file in ${tmpdir()} has lost part of its content.`);
    }
    this.#position += length;
    return deserialize(this.#decipher.update(bytes));
  }

  close(): void {
    this.#broken = true;
    if (this.#file !== undefined) closeSync(this.#file);
  }

  #open(): number {
    if (this.#file === undefined) {
      const path = join(tmpdir(), `usercopy-${randomBytes(12).toString('hex')}`);
      this.#file = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    }
    return this.#file;
  }
}
