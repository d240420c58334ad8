import { closeSync, constants, existsSync, fstatSync, lstatSync, openSync, readlinkSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, FailureError } from '#errors';
import type { FileState } from '../filestore.js';
import { checkLocation, outsideError } from '../location.js';
import { checkDirectory, createDirectory, finishDirectory, isAbsent } from './directories.js';
import { type Ownership, ownershipOf, oxAccountOf } from './ownership.js';

/** How often a path is made again after someone else removed its empty directories. */
const CREATE_ATTEMPTS = 50;
export const HAS_DESCRIPTOR_LINKS = process.platform === 'linux' && existsSync('/proc/self/fd');

/** Turns locations into open files, and never into one outside the store. The store itself may be a symbolic link. */
export class StoreDirectory {
  readonly path: string;
  #realPath: string | undefined;
  #ownership: Ownership | undefined;
  /** Directories, relative to the store, that were seen to exist inside it. */
  readonly #prepared = new Set<string>();

  constructor(path: string) {
    this.path = path;
  }

  /** A store is made by its first file, but a missing filestore around it is a wrong path or a missing mount. */
  checkMounted(): void {
    try {
      realpathSync.native(dirname(this.path));
    } catch (error) {
      if (!isAbsent(error)) throw error;
      throw new FailureError(
        'filestore-not-found',
        `The filestore directory ${dirname(this.path)} does not exist on this machine. ` +
          'Mount it, or say where it is with --filestore-path FROM=TO.',
      );
    }
  }

  /** Undefined if there is no such file. */
  openFile(location: string): (FileState & { readonly fd: number }) | undefined {
    checkLocation(location, this.path);
    const path = `${this.path}/${location}`;
    let fd: number;
    try {
      // Without O_NONBLOCK, opening a named pipe waits for ever.
      fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch (error) {
      if (!isAbsent(error)) throw error;
      this.checkMounted();
      return undefined;
    }
    try {
      // Asking the descriptor is one system call, and no link can be swapped between the check and the read.
      this.#checkInside(
        HAS_DESCRIPTOR_LINKS ? readlinkSync(`/proc/self/fd/${fd}`) : realpathSync.native(path),
        location,
      );
      const stats = fstatSync(fd);
      if (!stats.isFile()) throw new Error('it is not a regular file');
      return { fd, size: stats.size, stamp: stats.mtimeMs };
    } catch (error) {
      closeSync(fd);
      throw error;
    }
  }

  /** One system call for a file that the user ID `self` may read. A link among its directories is found when the file is opened. */
  stateOf(location: string, self: number | undefined): FileState | undefined {
    checkLocation(location, this.path);
    try {
      const stats = lstatSync(`${this.path}/${location}`);
      if (stats.isFile() && (self === 0 || (self === stats.uid && stats.mode & constants.S_IRUSR)))
        return { size: stats.size, stamp: stats.mtimeMs };
    } catch {
      // Opening it tells a missing file from a missing mount or a refusal.
    }
    const file = this.openFile(location);
    if (file) closeSync(file.fd);
    return file && { size: file.size, stamp: file.stamp };
  }

  /** Creates the file, which must be new, and its directories. The caller applies the ownership to the file. */
  createFile(location: string): { readonly fd: number; readonly ownership: Ownership } {
    checkLocation(location, this.path);
    for (let attempt = 1; ; attempt++) {
      try {
        this.#ownership ??= ownershipOf(this.path);
        const ownership = this.#ownership;
        this.#prepare(dirname(location), location, ownership);
        return { fd: openSync(`${this.path}/${location}`, 'wx', ownership.mode & 0o666), ownership };
      } catch (error) {
        if (codeOf(error) !== 'ENOENT' || attempt === CREATE_ATTEMPTS) throw error;
        this.checkMounted();
        this.#prepared.clear();
      }
    }
  }

  /** Whether the directory of a location exists. Refuses one that a link leads out of the store. */
  holdsDirectoryOf(location: string): boolean {
    try {
      this.#checkInside(realpathSync.native(join(this.path, dirname(location))), location);
      return true;
    } catch (error) {
      if (isAbsent(error)) return false;
      throw error;
    }
  }

  #prepare(directory: string, location: string, ownership: Ownership): void {
    if (this.#prepared.has(directory)) return;
    if (directory !== '.') this.#prepare(dirname(directory), location, ownership);
    const path = join(this.path, directory);
    if (!createDirectory(path, ownership)) {
      this.#checkInside(realpathSync.native(path), location);
      checkDirectory(path, oxAccountOf(this.path));
      finishDirectory(path, ownership);
    }
    this.#prepared.add(directory);
  }

  #checkInside(realPath: string, location: string): void {
    this.#realPath ??= realpathSync.native(this.path);
    if (!`${realPath}/`.startsWith(`${this.#realPath}/`)) throw outsideError(location, this.path);
  }
}
