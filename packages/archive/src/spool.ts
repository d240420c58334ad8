import { ByteFile } from './byte-file.js';
import { joinLines, splitLines } from './lines.js';
import { TEXT_BLOCK } from './sizes.js';

/** A list of lines that is too long for memory, in a temporary file that has no name. */
export class Spool {
  readonly #file: ByteFile;
  #unwritten = '';
  #written: Promise<void> = Promise.resolve();

  private constructor(file: ByteFile) {
    this.#file = file;
  }

  static async create(): Promise<Spool> {
    return new Spool(await ByteFile.temporary());
  }

  /** No line may contain a line feed. Appending one line at a time is cheap. */
  async append(lines: readonly string[]): Promise<void> {
    this.#unwritten += joinLines(lines);
    if (this.#unwritten.length >= TEXT_BLOCK) await this.#flush();
  }

  /** In batches, everything that was appended before the reading began. Can be called again. */
  async *read(): AsyncIterable<readonly string[]> {
    const size = await this.#flush();
    yield* splitLines(this.#file.blocks(0, size, TEXT_BLOCK));
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #flush(): Promise<number> {
    const bytes = Buffer.from(this.#unwritten);
    const position = this.#file.reserve(bytes.length);
    this.#unwritten = '';
    this.#written = this.#written.then(() => this.#file.write([bytes], position));
    await this.#written;
    return position + bytes.length;
  }
}
