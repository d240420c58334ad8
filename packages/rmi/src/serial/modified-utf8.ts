// Java's "modified UTF-8" encodes each UTF-16 unit by itself, and gives U+0000 two bytes.

import { Refusal } from '../refusal.js';

export function encodeModifiedUtf8(text: string): Buffer {
  const bytes: number[] = [];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0 && unit < 0x80) bytes.push(unit);
    else if (unit < 0x800) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
    else bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  }
  return Buffer.from(bytes);
}

export function decodeModifiedUtf8(bytes: Buffer): string {
  const units = Buffer.alloc(bytes.length * 2);
  let [read, written] = [0, 0];
  const malformed = () => new Refusal('A string is not in modified UTF-8.');
  const sixBits = () => {
    const byte = bytes[read++] ?? 0;
    if (byte >> 6 !== 0b10) throw malformed();
    return byte & 0x3f;
  };
  while (read < bytes.length) {
    let unit = bytes.readUInt8(read++);
    if (unit >> 5 === 0b110) unit = ((unit & 0x1f) << 6) | sixBits();
    else if (unit >> 4 === 0b1110) unit = ((unit & 0x0f) << 12) | (sixBits() << 6) | sixBits();
    else if (unit >= 0x80) throw malformed();
    written = units.writeUInt16LE(unit, written);
  }
  return units.toString('utf16le', 0, written);
}
