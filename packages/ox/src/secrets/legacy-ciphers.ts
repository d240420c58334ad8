import { isUtf8 } from 'node:buffer';
import { createCipheriv, createDecipheriv, type Decipher, pbkdf2Sync } from 'node:crypto';

const SALT = Buffer.from(Array.from({ length: 16 }, (_, byte) => byte));
const ITERATIONS = 1000;
const ZERO_IV = Buffer.alloc(16);
const DES_KEY_BYTES = 8;

const aesKey = (secret: string) => pbkdf2Sync(secret, SALT, ITERATIONS, 16, 'sha1');

/** Neither cipher notices a wrong key, and about one in 256 gives valid padding. So the result must be text too. */
function textFrom(decipher: Decipher, stored: string): string | undefined {
  try {
    const bytes = Buffer.concat([decipher.update(stored, 'base64'), decipher.final()]);
    return isUtf8(bytes) && !/[^\P{Cc}\t\r\n]/u.test(bytes.toString()) ? bytes.toString() : undefined;
  } catch {
    return undefined;
  }
}

export function encryptCbc(text: string, secret: string): string {
  const cipher = createCipheriv('aes-128-cbc', aesKey(secret), ZERO_IV);
  return Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
}

export function decryptCbc(stored: string, secret: string): string | undefined {
  return textFrom(createDecipheriv('aes-128-cbc', aesKey(secret), ZERO_IV), stored);
}

export function decryptDes(stored: string, secret: string): string | undefined {
  const key = Buffer.alloc(DES_KEY_BYTES, '0');
  Buffer.from(secret).copy(key);
  // OpenSSL 3 has retired DES. Triple DES with one key three times is the same cipher.
  return textFrom(createDecipheriv('des-ede3-ecb', Buffer.concat([key, key, key]), null), stored);
}
