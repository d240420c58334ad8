import { constants, type FileHandle, open } from 'node:fs/promises';
import { clauseOf, FailureError } from '#errors';

export function unwritable(path: string, cause: unknown): FailureError {
  const message = `Cannot write ${path}: ${clauseOf(cause)}. The batch keeps its records beside the list: make room, or move the list.`;
  return new FailureError('batch-unwritable', message, { cause });
}

/** Where a text lies in its file. */
export type Span = readonly [start: number, length: number];

/** A file that only grows, one whole text after the other. */
export class AppendFile {
  readonly #path: string;
  readonly #file: FileHandle;
  #size: number;
  #turn: Promise<unknown> = Promise.resolve();

  /** Keeps the first `size` bytes. Without `writable`, the file must exist and stays as it is. */
  static async open(path: string, size: number, writable = true): Promise<AppendFile> {
    try {
      const flags = writable ? constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW : constants.O_RDONLY;
      const file = await open(path, flags, 0o600);
      if (writable) await file.truncate(size);
      return new AppendFile(path, file, size);
    } catch (cause) {
      throw unwritable(path, cause);
    }
  }

  private constructor(path: string, file: FileHandle, size: number) {
    this.#path = path;
    this.#file = file;
    this.#size = size;
  }

  /** What a failed write leaves is overwritten by the next. */
  append(text: string): Promise<Span> {
    const written = this.#turn.then(async (): Promise<Span> => {
      const bytes = Buffer.from(text);
      for (let done = 0; done < bytes.length; ) {
        done += (await this.#file.write(bytes, done, bytes.length - done, this.#size + done)).bytesWritten;
      }
      this.#size += bytes.length;
      return [this.#size - bytes.length, bytes.length];
    });
    this.#turn = written.catch(() => {});
    return written.catch((cause) => Promise.reject(unwritable(this.#path, cause)));
  }

  async read([start, length]: Span): Promise<string> {
    const { buffer, bytesRead } = await this.#file.read(Buffer.allocUnsafe(length), 0, length, start);
    return buffer.toString('utf8', 0, bytesRead);
  }

  sync(): Promise<void> {
    return this.#file.datasync().catch((cause) => Promise.reject(unwritable(this.#path, cause)));
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
