import { Batch, type Comparison, type Content, copyBatch, copyFile, type Place, writeBatch } from '#filestore';
import type { Original } from '../ahead/carried-blob.js';
import { readWhole } from '../io/read-whole.js';

export type Task = (signal: AbortSignal) => Promise<void>;

interface Copy {
  readonly from: Original;
  readonly to: Place;
  readonly size: number;
  readonly wantsMd5: boolean;
}

/** Counts each byte once, even if the store has to start over. */
function metered({ size, open }: Content, advance: (bytes: number) => void): Content {
  let counted = 0;
  return {
    size,
    async *open() {
      let position = 0;
      for await (const chunk of open()) {
        position += chunk.length;
        if (position > counted) advance(position - counted);
        counted = Math.max(counted, position);
        yield chunk;
      }
    },
  };
}

/** Shares the storing of files out into tasks: one for each file, or for a batch of small ones. */
export class FileTasks {
  readonly #onBytes: (bytes: number) => void;
  #copies = new Batch<Copy>();
  #writes = new Batch<Place & { readonly size: number; readonly bytes: Buffer }>();

  constructor(onBytes: (bytes: number) => void) {
    this.#onBytes = onBytes;
  }

  /** Undefined while the file waits for its batch to fill. */
  copy(from: Original, to: Place, size: number): Task | undefined {
    const copy = { from, to, size, wantsMd5: from.md5 !== '' };
    if (!Batch.takes(size, from.filestore, to.filestore))
      return async (signal) =>
        from.onCompared(to.location, await copyFile({ ...copy, signal, onBytes: this.#onBytes }));
    this.#copies.add(copy);
    return this.#copies.isFull ? this.#copyBatch() : undefined;
  }

  /** The same. A small file is read at once, while the archive has its part unpacked. */
  async write(content: Content, { filestore, location }: Place): Promise<Task | undefined> {
    const { size } = content;
    if (!Batch.takes(size, filestore))
      return (signal) => filestore.write(location, metered(content, this.#onBytes), signal);
    this.#writes.add({ filestore, location, size, bytes: await readWhole(content.open()) });
    return this.#writes.isFull ? this.#writeBatch() : undefined;
  }

  /** For the files that still wait. */
  rest(): Task[] {
    return [this.#copyBatch(), this.#writeBatch()];
  }

  #copyBatch(): Task {
    const batch = this.#copies;
    this.#copies = new Batch();
    return async (signal) => {
      const comparisons = await copyBatch(batch, { signal, onBytes: this.#onBytes });
      for (const [at, { from, to }] of batch.files.entries())
        from.onCompared(to.location, comparisons[at] as Comparison);
    };
  }

  #writeBatch(): Task {
    const batch = this.#writes;
    this.#writes = new Batch();
    return (signal) => writeBatch(batch, { signal, onBytes: this.#onBytes });
  }
}
