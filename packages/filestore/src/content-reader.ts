import { FailureError } from '#errors';
import type { Content } from './filestore.js';

/** Reads content for a store: holds it to its size, and tells its errors from the store's own. */
export class ContentReader {
  readonly #content: Content;
  readonly #name: string;
  #error: unknown;

  constructor(content: Content, name: string) {
    this.#content = content;
    this.#name = name;
  }

  async *open(signal?: AbortSignal): AsyncGenerator<Buffer> {
    const { size } = this.#content;
    let length = 0;
    try {
      for await (const chunk of this.#content.open()) {
        signal?.throwIfAborted();
        length += chunk.length;
        if (length > size) break;
        yield chunk;
      }
    } catch (error) {
      this.#error = error;
      throw error;
    }
    if (length !== size) {
      const found = length > size ? 'more' : length;
      throw new FailureError(
        'file-size-mismatch',
        `The content for ${this.#name} should have ${size} bytes, but has ${found}.`,
      );
    }
  }

  threw(error: unknown): boolean {
    return error === this.#error;
  }
}
