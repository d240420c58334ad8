import { hash } from 'node:crypto';

/** Sixteen bytes in the shape of a random UUID that are the same whenever `name` is. */
export function derivedUuid(name: string): Buffer {
  const bytes = hash('sha256', name, 'buffer').subarray(0, 16);
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x40, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes;
}
