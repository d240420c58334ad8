import { fchmodSync, fchownSync, fstatSync, type Stats, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '#errors';

/** The owner and mode that let OX use what is added to a store. */
export interface Ownership {
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
}

export const [READ, WRITE, ENTER] = [4, 2, 1];
export const ROOT = 0;

/** Release 0.1 made each directory with no mode at all before it handed it over, and a crash could leave it so. */
export function isUnfinished({ mode }: Pick<Stats, 'mode'>): boolean {
  return (mode & 0o777) === 0;
}

/** That of the store's directory, or of its parent while the store is yet to be made. */
export function ownershipOf(store: string): Ownership {
  const own = statSync(store, { throwIfNoEntry: false });
  const { uid, gid, mode } = own && !isUnfinished(own) ? own : statSync(dirname(store));
  return { uid, gid, mode: mode & 0o7777 };
}

/** OX's configuration does not name its account. It is taken to own the store, or else the filestore around it. */
export function oxAccountOf(store: string): Ownership {
  const own = ownershipOf(store);
  if (own.uid !== ROOT) return own;
  const parent = statSync(dirname(store));
  return parent.uid === ROOT ? own : parent;
}

/** Whether the mode of a file or directory gives OX's account all of these rights. */
export function permits({ uid, gid, mode }: Ownership, account: Ownership, rights: number): boolean {
  const grants = (shift: number) => ((mode >> shift) & rights) === rights;
  if (account.uid !== ROOT) return grants(uid === account.uid ? 6 : gid === account.gid ? 3 : 0);
  // A store of root's that its group may write to is OX's through that group.
  const isShared = (account.mode & 0o022) === 0o020 && account.gid !== ROOT;
  return grants(!isShared || uid !== ROOT ? 6 : gid === account.gid ? 3 : 0);
}

/** Returns a function that names what closes a file of the store to OX's account: a directory above it, or itself. */
export function barriersIn(store: string): (location: string) => string | undefined {
  const account = oxAccountOf(store);
  const directories = new Map<string, string | undefined>();
  const barrier = (location: string, right: number): string | undefined => {
    const parent = dirname(location);
    if (location !== '.' && !directories.has(parent)) directories.set(parent, barrier(parent, ENTER));
    if (directories.get(parent)) return directories.get(parent);
    const path = join(store, location);
    const stats = statSync(path, { throwIfNoEntry: false });
    return !stats || permits(stats, account, right) ? undefined : describeOwnership(path, stats);
  };
  return (location) => barrier(location, READ);
}

export function describeOwnership(path: string, { uid, gid, mode }: Ownership): string {
  return `${path} has the owner ${uid}:${gid} and the mode ${(mode & 0o777).toString(8).padStart(3, '0')}`;
}

export function canCreateAs({ uid }: Ownership): boolean {
  const self = process.geteuid?.() ?? uid;
  return self === ROOT || self === uid;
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
