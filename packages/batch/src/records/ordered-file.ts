import { rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { syncDirectory } from '#archive/output';
import { AppendFile, unwritable } from './append-file.js';

const TEXT_PER_WRITE = 1 << 18;

/** A file with a text for each row of a list. The texts go to a scratch file as they come, and are sorted at the end. */
export class OrderedFile {
  readonly #header: string;
  readonly #soFarPath: string;
  readonly #soFar: AppendFile;
  /** By the row's place in the list: where its text starts, and its length. */
  readonly #spans: Float64Array;

  static async create(soFarPath: string, header: string, rows: number): Promise<OrderedFile> {
    const file = new OrderedFile(soFarPath, await AppendFile.open(soFarPath, 0), header, rows);
    await file.#soFar.append(header);
    return file;
  }

  private constructor(soFarPath: string, soFar: AppendFile, header: string, rows: number) {
    this.#header = header;
    this.#soFarPath = soFarPath;
    this.#soFar = soFar;
    this.#spans = new Float64Array(2 * rows);
  }

  has(index: number): boolean {
    return (this.#spans[2 * index + 1] ?? 0) > 0;
  }

  async add(index: number, text: string): Promise<void> {
    if (text !== '') this.#spans.set(await this.#soFar.append(text), 2 * index);
  }

  /** Replaces the file at `path` whole, which must be on the same file system as the scratch file. */
  async finish(path: string): Promise<void> {
    const draftPath = `${this.#soFarPath}.ordered`;
    const draft = await AppendFile.open(draftPath, 0);
    try {
      let text = this.#header;
      for (let at = 0; at < this.#spans.length; at += 2) {
        const [start = 0, length = 0] = this.#spans.subarray(at, at + 2);
        if (length > 0) text += await this.#soFar.read([start, length]);
        if (text.length < TEXT_PER_WRITE) continue;
        await draft.append(text);
        text = '';
      }
      await draft.append(text);
      await draft.sync();
      await rename(draftPath, path).catch((cause) => Promise.reject(unwritable(path, cause)));
      await syncDirectory(dirname(path));
      await rm(this.#soFarPath, { force: true });
    } finally {
      await draft.close();
    }
  }

  close(): Promise<void> {
    return this.#soFar.close();
  }
}
