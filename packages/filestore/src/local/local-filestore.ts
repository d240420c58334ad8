import { closeSync, constants, existsSync, rmSync, statSync, unlinkSync } from 'node:fs';
import { access, statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { clauseOf, codeOf, FailureError, UsercopyError } from '#errors';
import { ContentReader } from '../content-reader.js';
import type { Content, Filestore } from '../filestore.js';
import { checkLocation, hashedLocation } from '../location.js';
import { missingFileError } from '../store-errors.js';
import { checkDirectory, isAbsent, removeDirectory } from './directories.js';
import { readChunks, writeChunks } from './file-transfer.js';
import { applyOwnership, barriersIn, canCreateAs, ownershipOf, oxAccountOf, ROOT } from './ownership.js';
import { StoreDirectory } from './store-directory.js';
import { syncDirectories } from './sync-directories.js';

/** The longest that synchronous calls keep signals, timers and sockets waiting. */
const TURN_MS = 10;

/** A store in a directory. Both of OX's layouts are read, and new files go to the hashed one. */
export class LocalFilestore implements Filestore {
  readonly name: string;
  readonly concurrency = 4;
  readonly #directory: StoreDirectory;
  readonly #unsyncedDirectories = new Set<string>();
  #unsyncedFiles = 0;
  #flushed = Promise.resolve();
  #turnEnd = 0;

  constructor(directory: string) {
    this.name = resolve(directory);
    this.#directory = new StoreDirectory(this.name);
  }

  async sizes(locations: readonly string[], signal?: AbortSignal): Promise<(number | undefined)[]> {
    const sizes = [];
    for (const location of locations) {
      if (this.#isTurnOver()) await this.#giveWay();
      signal?.throwIfAborted();
      sizes.push(this.#reading(location, () => this.#directory.sizeOf(location)));
    }
    return sizes;
  }

  async *read(location: string, signal?: AbortSignal): AsyncIterable<Buffer> {
    if (this.#isTurnOver()) await this.#giveWay();
    signal?.throwIfAborted();
    const file = this.#reading(location, () => this.#directory.openFile(location));
    if (!file) throw missingFileError(location, this.name);
    try {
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
    const path = `${this.name}/${location}`;
    const reader = new ContentReader(content, path);
    let isCreated = false;
    try {
      const { fd, ownership } = this.#directory.createFile(location);
      isCreated = true;
      try {
        applyOwnership(fd, ownership);
        await writeChunks(fd, content.size, reader.open(signal));
      } finally {
        closeSync(fd);
      }
    } catch (error) {
      try {
        if (isCreated) rmSync(path);
      } catch {
        // The first error is the cause. The file is left to `remove`, which reports its own.
      }
      throw reader.threw(error) ? error : this.#explain(error, `write ${JSON.stringify(location)} to`);
    }
    this.#unsyncedDirectories.add(dirname(location));
    this.#unsyncedFiles++;
  }

  /** After one failure every flush fails: the kernel reports a lost write only once. */
  flush(): Promise<void> {
    this.#flushed = this.#flushed.then(() => this.#sync());
    return this.#flushed;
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
