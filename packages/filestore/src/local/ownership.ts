import { closeSync, constants, fchmodSync, fchownSync, fstatSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '#errors';

/** The owner and mode that let OX use what is added to a store. */
export interface Ownership {
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
}

const UNFINISHED = 0o000;

/** That of the store's directory, or of its parent while the store is yet to be made. */
export function ownershipOf(store: string): Ownership {
  const own = statSync(store, { throwIfNoEntry: false });
  const { uid, gid, mode } = own && (own.mode & 0o777) !== UNFINISHED ? own : statSync(dirname(store));
  return { uid, gid, mode: mode & 0o7777 };
}

export function canCreateAs({ uid }: Ownership): boolean {
  const self = process.geteuid?.() ?? uid;
  return self === 0 || self === uid;
}

/** Returns false if the name is taken already. */
export function createDirectory(path: string, ownership: Ownership): boolean {
  try {
    // Until it is handed over it has no mode, so that no other import takes its owner for the store's.
    const isHandedOver = process.geteuid?.() === 0 && ownership.uid !== 0;
    mkdirSync(path, isHandedOver ? UNFINISHED : ownership.mode);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
  const fd = openSync(path, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  try {
    applyOwnership(fd, ownership);
  } finally {
    closeSync(fd);
  }
  return true;
}

export function applyOwnership(fd: number, { uid, gid, mode }: Ownership): void {
  const actual = fstatSync(fd);
  if (actual.uid !== uid || actual.gid !== gid) {
    try {
      fchownSync(fd, uid, gid);
    } catch (error) {
      // An owner who is not in the directory's group cannot give files to it, and OX's own files lack it too.
      if (codeOf(error) !== 'EPERM' || actual.uid !== uid) throw error;
    }
  }
  const wanted = actual.isDirectory() ? mode : mode & 0o666;
  if ((actual.mode & 0o7777) !== wanted) fchmodSync(fd, wanted);
}
