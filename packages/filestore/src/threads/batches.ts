// A small local file costs little but system calls. Full batches of them go to other cores.
import { copyFile } from '../copy/copy-file.js';
import type { Comparison, Filestore, Place, Transfer, Watched } from '../filestore.js';
import { SMALL_FILE } from '../local/file-transfer.js';
import { differsError } from '../store-errors.js';
import { inThread } from './file-threads.js';
import type { Spot } from './small-files.js';

const [FULL_COUNT, FULL_BYTES] = [256, 2 * 1024 * 1024];

interface Sized {
  readonly size: number;
}

/** Gathers files until they are worth a thread. */
export class Batch<File extends Sized> {
  readonly files: File[] = [];
  #bytes = 0;

  /** Whether a file of this size, with these stores, can go into a batch. */
  static takes(size: number, ...stores: readonly Filestore[]): boolean {
    return size <= SMALL_FILE && stores.every(({ openFile }) => openFile !== undefined);
  }

  get isFull(): boolean {
    return this.files.length >= FULL_COUNT || this.#bytes >= FULL_BYTES;
  }

  add(file: File): void {
    this.files.push(file);
    this.#bytes += file.size;
  }
}

const spotOf = ({ filestore, location }: Place): Spot => [filestore.name, location];

/** The content of the batch's first files, or of all. The caller reads the rest in the ordinary way. */
export async function readBatch({ files, isFull }: Batch<Place & Sized>, signal?: AbortSignal): Promise<Buffer[]> {
  if (!isFull) return [];
  const job = { files: files.map((file) => [spotOf(file), file.size] as const) };
  const { count, bytes } = await inThread('readEach', job, { signal, onBytes() {} });
  let end = 0;
  return files.slice(0, count).map(({ size }) => {
    end += size;
    return Buffer.from(bytes.buffer, end - size, size);
  });
}

interface NewFile extends Place, Sized {
  readonly bytes: Buffer;
}

async function writeInThread(files: readonly NewFile[], watched: Watched): Promise<number> {
  const bytes = Buffer.allocUnsafeSlow(files.reduce((sum, { size }) => sum + size, 0));
  files.reduce((end, file) => end + file.bytes.copy(bytes, end), 0);
  const job = { files: files.map((file) => [spotOf(file), file.size] as const), bytes };
  return (await inThread('writeEach', job, watched)).count;
}

/** Does what `Filestore.write` does, for each file. */
export async function writeBatch({ files, isFull }: Batch<NewFile>, watched: Watched): Promise<void> {
  const written =
    isFull && files.every(({ bytes, size }) => bytes.length === size) ? await writeInThread(files, watched) : 0;
  for (const [index, { filestore, location, size, bytes }] of files.entries()) {
    const open = async function* () {
      yield bytes;
    };
    if (index < written) filestore.adopt?.(location);
    else await filestore.write(location, { size, open }, watched.signal);
    watched.onBytes(size);
  }
}

/** Does what `copyFile` does, for each file. */
export async function copyBatch(
  { files, isFull }: Batch<Omit<Transfer, keyof Watched>>,
  watched: Watched,
): Promise<Comparison[]> {
  const job = {
    files: files.map(({ from, to, size, wantsMd5 }) => [spotOf(from), spotOf(to), size, wantsMd5] as const),
  };
  const comparisons = isFull ? await inThread('copyEach', job, watched) : [];
  for (const [index, file] of files.entries()) {
    const comparison = comparisons[index];
    if (!comparison) comparisons.push(await copyFile({ ...file, ...watched }));
    else if (!comparison.isEqual) throw differsError(file);
    else {
      file.to.filestore.adopt?.(file.to.location);
      watched.onBytes(file.size);
    }
  }
  return comparisons;
}
