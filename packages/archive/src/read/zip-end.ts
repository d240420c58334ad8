import type { ArchiveError } from '#errors';
import type { ByteFile } from '../byte-file.js';
import { damage, GET_ANOTHER } from '../damage.js';

const END = { signature: 0x06054b50, size: 22 };
const LOCATOR = { signature: 0x07064b50, size: 20 };
const END64 = { signature: 0x06064b50, size: 56 };
const LONGEST_COMMENT = 0xffff;

/** Where a zip keeps its central directory. */
export interface DirectoryPlace {
  readonly offset: number;
  readonly size: number;
  readonly count: number;
}

export function startsLikeZip(head: Buffer): boolean {
  return head.toString('latin1', 0, 2) === 'PK';
}

export function notAZip(head: Buffer): ArchiveError {
  const fault = head.length === 0 ? 'is empty' : 'is not a zip file';
  return damage('not-an-archive', `This is not a usercopy archive: it ${fault}. Give what "usercopy export" wrote.`);
}

/**
 * unzipper takes the first signature in the tail for the zip's end, which may belong to a comment or to a stored
 * zip, and believes any count. Here an end counts only if the directory that it names lies right before it.
 */
export async function findDirectory(file: ByteFile): Promise<DirectoryPlace> {
  const start = Math.max(0, file.size - LONGEST_COMMENT - END.size - LOCATOR.size - END64.size);
  const tail = await file.read(start, file.size - start);
  // Some tools pad what they write to a pipe.
  const contentEnd = tail.findLastIndex((byte) => byte !== 0) + 1;
  for (let at = tail.length - END.size; at >= 0; at--) {
    if (tail.readUInt32LE(at) !== END.signature) continue;
    const end = at + END.size + tail.readUInt16LE(at + 20);
    const place = end >= contentEnd && end <= tail.length && placeNamedAt(tail, at, start);
    if (place) return place;
  }
  const head = await file.read(0, Math.min(2, file.size));
  if (!startsLikeZip(head)) throw notAZip(head);
  throw damage(
    'archive-truncated',
    `The archive is cut short or damaged at its end: after ${file.size} bytes, its zip directory is missing. ${GET_ANOTHER}`,
  );
}

function placeNamedAt(tail: Buffer, at: number, tailStart: number): DirectoryPlace | undefined {
  const long = (position: number) => Number(tail.readBigUInt64LE(position));
  const locator = at - LOCATOR.size;
  if (locator >= 0 && tail.readUInt32LE(locator) === LOCATOR.signature) {
    const end64 = long(locator + 8) - tailStart;
    if (end64 < 0 || end64 + END64.size > locator || tail.readUInt32LE(end64) !== END64.signature) return undefined;
    const place = { count: long(end64 + 32), size: long(end64 + 40), offset: long(end64 + 48) };
    return place.offset + place.size === tailStart + end64 ? place : undefined;
  }
  const place = {
    count: tail.readUInt16LE(at + 10),
    size: tail.readUInt32LE(at + 12),
    offset: tail.readUInt32LE(at + 16),
  };
  return place.offset + place.size === tailStart + at ? place : undefined;
}

/** A zip64 end without a comment, for a directory that starts at offset 0: the one form that unzipper always reads. */
export function plainEnd({ size, count }: DirectoryPlace): Buffer {
  const end64 = Buffer.alloc(END64.size);
  end64.writeUInt32LE(END64.signature);
  end64.writeBigUInt64LE(BigInt(count), 32);
  const locator = Buffer.alloc(LOCATOR.size);
  locator.writeUInt32LE(LOCATOR.signature);
  locator.writeBigUInt64LE(BigInt(size), 8);
  const end = Buffer.alloc(END.size).fill(0xff, 8, 20);
  end.writeUInt32LE(END.signature);
  return Buffer.concat([end64, locator, end]);
}

export const PLAIN_END_TAIL = END.size;
