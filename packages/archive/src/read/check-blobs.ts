import { createHash, hash } from 'node:crypto';
import { ArchiveError, type Problem } from '#errors';
import { errorOf } from '../damage.js';
import type { BlobLine } from '../schemas.js';
import { MIB } from '../sizes.js';
import type { IndexedBlob } from './blob-index.js';
import { alteredBlob } from './blob-reader.js';
import type { ListedEntries } from './listed-entries.js';

type OnBytes = ((bytes: number) => void) | undefined;

/** Reads each entry of file content once, from start to end, and finds at most one problem in each. */
export async function checkBlobs(
  entries: ListedEntries,
  index: AsyncIterable<readonly IndexedBlob[]>,
  onBytes: OnBytes,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  let check: EntryCheck | undefined;
  try {
    for await (const blobs of index) {
      for (const { number, content } of blobs) {
        if (!content) continue;
        if (check?.name !== content.entry) {
          problems.push(...((await check?.finish()) ?? []));
          check = new EntryCheck(entries, content.entry, onBytes);
        }
        await check.add(number, content);
      }
    }
    problems.push(...((await check?.finish()) ?? []));
  } catch (error) {
    problems.push(...problemsOf(error));
  } finally {
    await check?.close();
  }
  return problems;
}

/** Takes the files of one entry in their order. */
class EntryCheck {
  readonly name: string;
  readonly #entries: ListedEntries;
  readonly #chunks: AsyncGenerator<Buffer>;
  readonly #onBytes: OnBytes;
  #chunk: Buffer = Buffer.alloc(0);
  #failure: readonly Problem[] | undefined;
  #firstAltered = 0;
  #altered = 0;

  constructor(entries: ListedEntries, name: string, onBytes: OnBytes) {
    this.name = name;
    this.#entries = entries;
    this.#chunks = this.#read();
    this.#onBytes = onBytes;
  }

  async add(number: number, { size, sha256 }: BlobLine): Promise<void> {
    if (this.#failure) return;
    try {
      // A file that fills its entry has the entry's hash, which `finish` checks.
      const digest = this.#entries.digests.get(this.name);
      const found = size === digest?.size ? digest.sha256 : await this.#hashOfNext(size);
      if (found !== sha256 && this.#altered++ === 0) this.#firstAltered = number;
    } catch (error) {
      this.#failure = problemsOf(error);
    }
  }

  async finish(): Promise<readonly Problem[]> {
    try {
      for await (const _ of this.#chunks);
    } catch (error) {
      this.#failure = problemsOf(error);
    }
    return this.#altered > 0 ? [alteredBlob(this.name, this.#firstAltered, this.#altered - 1)] : (this.#failure ?? []);
  }

  async close(): Promise<void> {
    await this.#chunks.return(undefined);
  }

  async *#read(): AsyncGenerator<Buffer> {
    const problem = this.#entries.sizeProblem(this.#entries.zip.entry(this.name));
    if (problem) throw errorOf(problem);
    for await (const chunk of this.#entries.content(this.name, MIB)) {
      this.#onBytes?.(chunk.length);
      yield chunk;
    }
  }

  async #hashOfNext(size: number): Promise<string> {
    if (size <= this.#chunk.length) return hash('sha256', this.#take(size));
    const running = createHash('sha256');
    for (let left = size; left > 0; ) {
      if (this.#chunk.length === 0) {
        const next = await this.#chunks.next();
        if (next.done) break;
        this.#chunk = next.value;
      }
      const part = this.#take(left);
      running.update(part);
      left -= part.length;
    }
    return running.digest('hex');
  }

  #take(length: number): Buffer {
    const part = this.#chunk.subarray(0, length);
    this.#chunk = this.#chunk.subarray(part.length);
    return part;
  }
}

function problemsOf(error: unknown): readonly Problem[] {
  if (error instanceof ArchiveError) return error.problems;
  throw error;
}
