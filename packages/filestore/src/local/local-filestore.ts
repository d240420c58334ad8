import { closeSync, constants, existsSync, rmSync, statSync, unlinkSync } from 'node:fs';
import { access, statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { clauseOf, codeOf, FailureError, UsercopyError } from '#errors';
import { ContentReader } from '../content-reader.js';
import type { Content, FileState, Filestore, Transfer } from '../filestore.js';
import { checkLocation, hashedLocation } from '../location.js';
import { missingFileError } from '../store-errors.js';
import { statesFromThreads } from '../threads/states.js';
import { checkDirectory, isAbsent, removeDirectory } from './directories.js';
import { readAtOnce, readChunks, SMALL_FILE, writeChunks } from './file-transfer.js';
import { kernelCopy } from './kernel-copy.js';
import {
  applyOwnership,
  barriersIn,
  canCreateAs,
  type Ownership,
  ownershipOf,
  oxAccountOf,
  ROOT,
} from './ownership.js';
import { HAS_DESCRIPTOR_LINKS, StoreDirectory } from './store-directory.js';
import { syncDirectories, syncPath } from './sync-directories.js';

/** The longest that synchronous calls keep signals, timers and sockets waiting. */
const TURN_MS = 10;
/** After this many files the disk begins with them, on another core. The last `flush` reports any failure. */
const FILES_PER_SYNC = 20_000;
/** So many files are looked at in the time that threads need to start. */
const WORTH_THREADS = 5000;

/** A store in a directory. Both of OX's layouts are read, and new files go to the hashed one. */
export class LocalFilestore implements Filestore {
  readonly name: string;
  readonly concurrency = 4;
  readonly #directory: StoreDirectory;
  readonly #unsyncedDirectories = new Set<string>();
  #unsyncedFiles = 0;
  #flushed = Promise.resolve();
  #turnEnd = 0;
  #filesSeen = 0;

  constructor(directory: string) {
    this.name = resolve(directory);
    this.#directory = new StoreDirectory(this.name);
  }

  async states(locations: readonly string[], signal?: AbortSignal): Promise<(FileState | undefined)[]> {
    this.#filesSeen += locations.length;
    const states = this.#filesSeen > WORTH_THREADS ? await statesFromThreads(this.name, locations, signal) : [];
    const self = process.geteuid?.();
    for (const [index, location] of locations.entries()) {
      if (states[index]) continue;
      if (this.#isTurnOver()) await this.#giveWay();
      signal?.throwIfAborted();
      states[index] = this.#reading(location, () => this.#directory.stateOf(location, self));
    }
    return states;
  }

  refresh(): void {}

  async sizes(locations: readonly string[], signal?: AbortSignal): Promise<(number | undefined)[]> {
    return (await this.states(locations, signal)).map((state) => state?.size);
  }

  openFile(location: string): FileState & { readonly fd: number } {
    const file = this.#reading(location, () => this.#directory.openFile(location));
    if (!file) throw missingFileError(location, this.name);
    return file;
  }

  readSmall(location: string) {
    const { fd, size, stamp } = this.openFile(location);
    try {
      return size > SMALL_FILE ? undefined : { bytes: this.#reading(location, () => readAtOnce(fd, size)), stamp };
    } finally {
      closeSync(fd);
    }
  }

  async *read(location: string, signal?: AbortSignal, onOpen?: (state: FileState) => void): AsyncIterable<Buffer> {
    if (this.#isTurnOver()) await this.#giveWay();
    signal?.throwIfAborted();
    const file = this.openFile(location);
    try {
      onOpen?.(file);
      yield* readChunks(file.fd, file.size, signal);
    } catch (error) {
      signal?.throwIfAborted();
      throw this.#explain(error, `read ${JSON.stringify(location)} in`);
    } finally {
      closeSync(file.fd);
    }
  }

  accessCheck(): (location: string) => string | undefined {
    let barrierTo: ReturnType<typeof barriersIn> | undefined;
    return (location) =>
      this.#reading(location, () => {
        checkLocation(location, this.name);
        barrierTo ??= barriersIn(this.name);
        return barrierTo(location);
      });
  }

  async checkWritable(bytes: number): Promise<void> {
    try {
      this.#directory.checkMounted();
      const directory = (await this.exists()) ? this.name : dirname(this.name);
      const hashed = join(this.name, 'hashed');
      const nearest = this.#directory.holdsDirectoryOf('hashed/*') ? hashed : directory;
      await access(nearest, constants.W_OK | constants.X_OK);
      const ownership = ownershipOf(this.name);
      if (!canCreateAs(ownership)) {
        throw new FailureError(
          'filestore-access-denied',
          `${directory} belongs to user ID ${ownership.uid}, and so must the files written to it. ` +
            'Run usercopy as that user or as root.',
        );
      }
      for (const path of [this.name, hashed]) if (existsSync(path)) checkDirectory(path, oxAccountOf(this.name));
      const { bavail, bsize, blocks } = await statfs(nearest);
      // A file system that does not know its size reports no blocks at all.
      if (blocks > 0 && bavail * bsize < bytes) {
        throw new FailureError(
          'filestore-full',
          `The filestore ${this.name} has ${bavail * bsize} bytes free, and ${bytes} are needed. Make room first.`,
        );
      }
    } catch (error) {
      throw this.#explain(error, 'write to');
    }
  }

  async exists(): Promise<boolean> {
    try {
      const stats = statSync(this.name, { throwIfNoEntry: false });
      if (stats && !stats.isDirectory()) throw new Error('it is not a directory');
      return stats !== undefined;
    } catch (error) {
      throw this.#explain(error, 'look at');
    }
  }

  locate(seed: Buffer, index: number): string {
    return hashedLocation(seed, index);
  }

  async write(location: string, content: Content, signal?: AbortSignal): Promise<void> {
    if (this.#isTurnOver()) await this.#giveWay();
    signal?.throwIfAborted();
    const reader = new ContentReader(content, `${this.name}/${location}`);
    try {
      await this.#create(location, async (fd, ownership) => {
        applyOwnership(fd, ownership);
        await writeChunks(fd, content.size, reader.open(signal));
        return true;
      });
    } catch (error) {
      throw reader.threw(error) ? error : this.#explain(error, `write ${JSON.stringify(location)} to`);
    }
  }

  async copyWithin({ from, to, size, signal }: Transfer): Promise<boolean> {
    if (!HAS_DESCRIPTOR_LINKS || !from.filestore.openFile) return false;
    signal?.throwIfAborted();
    const original = from.filestore.openFile(from.location);
    try {
      return await this.#create(to.location, async (fd, ownership) => {
        if (!(await kernelCopy(original.fd, fd, size))) return false;
        applyOwnership(fd, ownership);
        this.#syncMeanwhile(to.location);
        return true;
      });
    } catch (error) {
      throw this.#explain(error, `write ${JSON.stringify(to.location)} to`);
    } finally {
      closeSync(original.fd);
    }
  }

  /** The new file stays only if `fill` returns true. */
  async #create(location: string, fill: (fd: number, ownership: Ownership) => Promise<boolean>): Promise<boolean> {
    const { fd, ownership } = this.#directory.createFile(location);
    let isFilled: boolean;
    try {
      isFilled = await fill(fd, ownership).finally(() => closeSync(fd));
    } catch (error) {
      try {
        rmSync(`${this.name}/${location}`);
      } catch {
        // The first error is the cause. The file is left to `remove`, which reports its own.
      }
      throw error;
    }
    if (isFilled) this.adopt(location);
    else removeFile(`${this.name}/${location}`);
    return isFilled;
  }

  adopt(location: string): void {
    this.#unsyncedDirectories.add(dirname(location));
    if (++this.#unsyncedFiles === FILES_PER_SYNC) this.flush().catch(() => {});
  }

  /** After one failure every flush fails: the kernel reports a lost write only once. */
  flush(): Promise<void> {
    this.#flushed = this.#flushed.then(() => this.#sync());
    return this.#flushed;
  }

  /** The disk works on the file while it is compared. `flush` waits for that, and reports a failure. */
  #syncMeanwhile(location: string): void {
    const sync = () =>
      syncPath(`${this.name}/${location}`).catch((error) => Promise.reject(this.#explain(error, 'sync')));
    this.#flushed = this.#flushed.then(sync);
    this.#flushed.catch(() => {});
  }

  async #sync(): Promise<void> {
    const [directories, files] = [[...this.#unsyncedDirectories], this.#unsyncedFiles];
    if (files === 0) return;
    this.#unsyncedDirectories.clear();
    this.#unsyncedFiles = 0;
    try {
      const withFiles = directories.map((directory) => join(this.name, directory));
      await syncDirectories([...this.#withAncestors(directories), dirname(this.name)], withFiles, files);
    } catch (error) {
      throw this.#explain(error, 'sync');
    }
  }

  async remove(locations: Iterable<string>, { root }: { readonly root: boolean }): Promise<void> {
    try {
      this.#directory.checkMounted();
      const isPresent = new Map<string, boolean>();
      for (const location of locations) {
        if (this.#isTurnOver()) await this.#giveWay();
        checkLocation(location, this.name);
        const directory = dirname(location);
        if (!isPresent.has(directory)) isPresent.set(directory, this.#directory.holdsDirectoryOf(location));
        if (isPresent.get(directory)) removeFile(`${this.name}/${location}`);
      }
      const directories = this.#withAncestors(isPresent.keys()).sort((a, b) => b.length - a.length);
      for (const directory of directories) {
        if (directory === this.name ? root : this.#directory.holdsDirectoryOf(directory.slice(this.name.length + 1))) {
          removeDirectory(directory);
        }
      }
      await syncDirectories(root ? [...directories, dirname(this.name)] : directories, [], 0);
    } catch (error) {
      throw this.#explain(error, 'remove files from');
    }
  }

  close(): void {}

  #reading<T>(location: string, access: () => T): T {
    try {
      return access();
    } catch (error) {
      throw this.#explain(error, `read ${JSON.stringify(location)} in`);
    }
  }

  /** Absolute paths, the store's own among them. */
  #withAncestors(directories: Iterable<string>): string[] {
    const all = new Set(['.']);
    for (let directory of directories) {
      for (; !all.has(directory); directory = dirname(directory)) all.add(directory);
    }
    return [...all].map((directory) => join(this.name, directory));
  }

  #isTurnOver(): boolean {
    return performance.now() > this.#turnEnd;
  }

  async #giveWay(): Promise<void> {
    await setImmediate();
    this.#turnEnd = performance.now() + TURN_MS;
  }

  #explain(error: unknown, action: string): UsercopyError {
    if (error instanceof UsercopyError) return error;
    const failure = (code: string, advice: string) =>
      new FailureError(code, `Cannot ${action} the filestore ${this.name}: ${clauseOf(error)}. ${advice}`, {
        cause: error,
      });
    switch (codeOf(error)) {
      case 'ENOSPC':
      case 'EDQUOT':
        return failure('filestore-full', 'Make room and try again.');
      case 'EACCES':
      case 'EPERM':
        return failure(
          'filestore-access-denied',
          process.geteuid?.() === ROOT
            ? "The file server may not trust root (root_squash). Run usercopy as the store's owner."
            : "Run usercopy as the store's owner or as root.",
        );
      case 'EROFS':
        return failure('filestore-unwritable', 'Mount it for writing.');
      default:
        return failure('filestore-failed', 'Check the path and its file system.');
    }
  }
}

function removeFile(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    if (!isAbsent(error)) throw error;
  }
}
