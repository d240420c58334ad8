import { createCipheriv, pbkdf2Sync } from 'node:crypto';
import { deflateSync } from 'node:zlib';

/** A picture of one pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
);

/** A zip that stores a `manifest.json` of its own. */
export const ZIP = Buffer.from(
  'UEsDBBQAAAAAAABIL1hDv6ajAgAAAAIAAAANAAAAbWFuaWZlc3QuanNvbnt9UEsBAhQDFAAAAAAAAEgvWEO/pqMCAAAAAgAAAA0AAAAAAAAAAAAAAIABAAAAAG1hbmlmZXN0Lmpzb25QSwUGAAAAAAEAAQA7AAAALQAAAAAA',
  'base64',
);

export const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

export const VCARD =
  'BEGIN:VCARD\r\nVERSION:3.0\r\nN:Müller-Ñandú;Zoë;;;\r\nFN:Zoë Müller-Ñandú\r\nX-PET:Otter\r\nEND:VCARD\r\n';

/** JSON as OX stores it in a BLOB. */
export function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The `extendedProperties` or `extendedParameters` of a calendar row. */
export function extended(values: Readonly<Record<string, string>>): Buffer {
  const list = Object.entries(values).map(([name, value]) => ({ name, value }));
  return Buffer.concat([Buffer.of(5), deflateSync(asciiJson(list))]);
}

const SALT = EVERY_BYTE.subarray(0, 16);
const KEY = pbkdf2Sync('secret', SALT, 1000, 16, 'sha1');

/** A stored password in the cipher of 7.10, which 8.x reads too. The secret is the users' password. */
export function encrypted(text: string): string {
  const cipher = createCipheriv('aes-128-cbc', KEY, Buffer.alloc(16));
  return Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
}
