import { closeSync, constants, lstatSync, mkdirSync, openSync, renameSync, rmdirSync, statSync } from 'node:fs';
import { codeOf, FailureError } from '#errors';
import {
  applyOwnership,
  describeOwnership,
  ENTER,
  isUnfinished,
  type Ownership,
  permits,
  ROOT,
  WRITE,
} from './ownership.js';

export function isAbsent(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'ENOENT' || code === 'ENOTDIR';
}

function isInUse(error: unknown): boolean {
  return ['ENOTEMPTY', 'EEXIST', 'EBUSY'].includes(codeOf(error) ?? '');
}

/** The name of a directory until it has its owner and mode. Imports that make the same directory share it. */
const draftOf = (path: string) => `${path}.usercopy-new`;

function handOver(path: string, ownership: Ownership): void {
  const fd = openSync(path, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  try {
    applyOwnership(fd, ownership);
  } finally {
    closeSync(fd);
  }
}

/**
 * Returns false if the name is taken already. The directory gets its name last, so neither a crash nor a refused
 * `chown` can leave one in OX's way. ENOENT means that another process came between, and asks for a new attempt.
 */
export function createDirectory(path: string, ownership: Ownership): boolean {
  if (lstatSync(path, { throwIfNoEntry: false })) return false;
  const draft = draftOf(path);
  try {
    mkdirSync(draft, 0o700);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  try {
    handOver(draft, ownership);
    renameSync(draft, path);
    // The draft may have been a new one by then, which a third party had made and not yet handed over.
    handOver(path, ownership);
    return true;
  } catch (error) {
    removeIfEmpty(draft);
    if (isInUse(error)) return false;
    throw error;
  }
}

/** Throws unless OX can use files below this directory, or could after `finishDirectory`. */
export function checkDirectory(path: string, account: Ownership): void {
  const stats = statSync(path);
  if (isUnfinished(stats) && process.geteuid?.() === ROOT) return;
  // OX may be in more groups than the store shows, so only a directory of root's must prove that OX can write to it.
  if (permits(stats, account, stats.uid === ROOT && account.uid !== ROOT ? ENTER | WRITE : ENTER)) return;
  throw new FailureError(
    'filestore-access-denied',
    `${describeOwnership(path, stats)}, so OX's account could not use files in it. ` +
      'Give it the owner and mode of the directories around it.',
  );
}

/** Gives a directory that was left without a mode the one that it was meant to get. */
export function finishDirectory(path: string, ownership: Ownership): void {
  if (isUnfinished(lstatSync(path))) handOver(path, ownership);
}

/** Removes the directory if it is empty, and the draft of it that a crash has left. */
export function removeDirectory(path: string): void {
  removeIfEmpty(draftOf(path));
  removeIfEmpty(path);
}

function removeIfEmpty(directory: string): void {
  try {
    rmdirSync(directory);
  } catch (error) {
    if (!isInUse(error) && !isAbsent(error)) throw error;
  }
}
