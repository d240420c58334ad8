import { deflateSync, inflateSync } from 'node:zlib';

/** The first byte of what OX writes: a zlib stream of JSON follows. */
const MARK = 0x05;
const LARGEST_UNPACKED = 32 * 2 ** 20;

export function isDeflatedJson(bytes: Buffer): boolean {
  return bytes[0] === MARK;
}

export function inflateJson(bytes: Buffer): unknown {
  return JSON.parse(inflateSync(bytes.subarray(1), { maxOutputLength: LARGEST_UNPACKED }).toString());
}

export function deflateJson(json: Buffer): Buffer {
  return Buffer.concat([Buffer.of(MARK), deflateSync(json)]);
}
