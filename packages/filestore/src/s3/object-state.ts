import { crc32 } from 'node:zlib';
import type { FileState } from '../filestore.js';

/** An object changes only by being replaced, which gives it a new entity tag. Listings may spell it without quotes. */
export function objectState(size: number, etag = ''): FileState {
  return { size, stamp: crc32(etag.replaceAll('"', '')) };
}
