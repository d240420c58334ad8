import { hash } from 'node:crypto';
import { RefusalError } from '#errors';

/** Files that share a hashed directory. A directory for each file would cost more than writing the file. */
const FILES_PER_DIRECTORY = 256;

export function outsideError(location: string, store: string): RefusalError {
  return new RefusalError(
    'location-outside-filestore',
    `The file location ${JSON.stringify(location)} leads out of the filestore ${store}. ` +
      'Correct the row that holds it, or the symbolic link on its path.',
  );
}

/** Refuses what is empty or absolute, or has a NUL or a `.` or `..` segment. */
export function checkLocation(location: string, store: string): void {
  if (/^$|^[/\\]|\0|(^|[/\\])\.\.?([/\\]|$)/.test(location)) throw outsideError(location, store);
}

/** A version 4 UUID as 32 hex digits. */
export function flatLocation(seed: Buffer, index: number): string {
  return uuidOf(seed, index).toString('hex');
}

/**
 * `hashed/aa/bb/cc/<UUID>`. OX derives the directories from the XOR of the UUID's four words, so the last word is
 * chosen to give the directory that the neighbouring indexes have.
 */
export function hashedLocation(seed: Buffer, index: number): string {
  const uuid = uuidOf(seed, index);
  // OX prints the hash without leading zeros, so the first digit is never 0.
  const group = 0x100000 + (directoryHash(seed, Math.floor(index / FILES_PER_DIRECTORY)) % 0xf00000);
  const javaHash = (group << 8) | uuid.readUInt8(15);
  uuid.writeInt32BE(javaHash ^ uuid.readInt32BE(0) ^ uuid.readInt32BE(4) ^ uuid.readInt32BE(8), 12);
  const digits = group.toString(16);
  return `hashed/${digits.slice(0, 2)}/${digits.slice(2, 4)}/${digits.slice(4)}/${uuid.toString('hex')}`;
}

/** Files are mostly asked for in their order, so one directory is remembered. */
let last = { seed: Buffer.alloc(0), number: -1, hash: 0 };

function directoryHash(seed: Buffer, number: number): number {
  if (last.number !== number || !last.seed.equals(seed))
    last = { seed: Buffer.from(seed), number, hash: digest(seed, `directory ${number}`).readUInt32BE() };
  return last.hash;
}

function uuidOf(seed: Buffer, index: number): Buffer {
  const uuid = digest(seed, `file ${index}`).subarray(0, 16);
  uuid.writeUInt8((uuid.readUInt8(6) & 0x0f) | 0x40, 6);
  uuid.writeUInt8((uuid.readUInt8(8) & 0x3f) | 0x80, 8);
  return uuid;
}

function digest(seed: Buffer, label: string): Buffer {
  // A hash as text needs no memory of its own outside the heap, which makes it several times cheaper.
  return Buffer.from(hash('sha256', Buffer.concat([seed, Buffer.from(label)]), 'binary'), 'binary');
}
