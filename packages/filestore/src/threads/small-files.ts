// Each job here keeps its thread busy until it is done, and ends before the first file that gives any trouble. The main
// thread then deals with that file in the ordinary way, which can say what is wrong.
import { hash } from 'node:crypto';
import { closeSync, readSync, rmSync, writeFileSync } from 'node:fs';
import type { Comparison } from '../filestore.js';
import { SMALL_FILE } from '../local/file-transfer.js';
import { applyOwnership } from '../local/ownership.js';
import { StoreDirectory } from '../local/store-directory.js';
import type { Watch } from './compare-blocks.js';

/** A store is named by its directory. */
export type Spot = readonly [store: string, location: string];

const [original, copy] = [Buffer.allocUnsafeSlow(SMALL_FILE), Buffer.allocUnsafeSlow(SMALL_FILE)];

/** The stores of one job. */
class Stores {
  readonly #byPath = new Map<string, StoreDirectory>();

  /** Gives the file's stamp. The file must have just the size of `buffer`. */
  read([store, location]: Spot, buffer: Uint8Array): number {
    const file = this.#at(store).openFile(location);
    try {
      if (file?.size !== buffer.length || readSync(file.fd, buffer, 0, buffer.length, 0) < buffer.length)
        throw new Error('The file is not as expected.');
      return file.stamp;
    } finally {
      if (file) closeSync(file.fd);
    }
  }

  /** The new file stays only if `then` succeeds too. */
  write<T>([store, location]: Spot, bytes: Uint8Array, then: () => T): T {
    const { fd, ownership } = this.#at(store).createFile(location);
    try {
      try {
        applyOwnership(fd, ownership);
        writeFileSync(fd, bytes);
      } finally {
        closeSync(fd);
      }
      return then();
    } catch (error) {
      rmSync(`${store}/${location}`);
      throw error;
    }
  }

  #at(path: string): StoreDirectory {
    if (!this.#byPath.has(path)) this.#byPath.set(path, new StoreDirectory(path));
    return this.#byPath.get(path) as StoreDirectory;
  }
}

function untilTrouble<File, Result>(
  files: readonly File[],
  watch: Watch,
  work: (file: File, stores: Stores) => Result,
): Result[] {
  const stores = new Stores();
  const results: Result[] = [];
  try {
    for (const file of files) if (watch.goesOn()) results.push(work(file, stores));
  } catch {
    // The results say how far it has come.
  }
  return results;
}

/** A file that it has not found has the size -1. */
export function lookAtEach({ store, locations }: { store: string; locations: readonly string[] }, watch: Watch) {
  const [directory, self] = [new StoreDirectory(store), process.geteuid?.()];
  const [sizes, stamps] = [new Float64Array(locations.length).fill(-1), new Float64Array(locations.length)];
  let count = 0;
  untilTrouble(locations, watch, (location) => {
    const state = directory.stateOf(location, self);
    sizes[count] = state?.size ?? -1;
    stamps[count++] = state?.stamp ?? 0;
  });
  return { sizes, stamps };
}

/** Files that lie one after the other in `bytes`. */
interface Packed {
  readonly files: readonly (readonly [Spot, size: number])[];
  readonly bytes: Uint8Array;
}

/** Returns how many files it has read. */
export function readEach({ files }: Pick<Packed, 'files'>, watch: Watch) {
  const bytes = new Uint8Array(files.reduce((sum, [, size]) => sum + size, 0));
  let end = 0;
  const read = untilTrouble(files, watch, ([from, size], stores) => {
    end += size;
    stores.read(from, bytes.subarray(end - size, end));
  });
  return { count: read.length, bytes };
}

export function writeEach({ files, bytes }: Packed, watch: Watch) {
  let end = 0;
  const written = untilTrouble(files, watch, ([to, size], stores) => {
    end += size;
    stores.write(to, bytes.subarray(end - size, end), () => {});
  });
  return { count: written.length };
}

interface Copies {
  readonly files: readonly (readonly [from: Spot, to: Spot, size: number, wantsMd5: boolean])[];
}

/** Reads each copy back, and compares it. */
export function copyEach({ files }: Copies, watch: Watch): Comparison[] {
  return untilTrouble(files, watch, ([from, to, size, wantsMd5], stores) => {
    const [bytes, readBack] = [original.subarray(0, size), copy.subarray(0, size)];
    stores.read(from, bytes);
    const stamp = stores.write(to, bytes, () => stores.read(to, readBack));
    return { isEqual: readBack.equals(bytes), stamp, md5: wantsMd5 ? hash('md5', bytes) : undefined };
  });
}
