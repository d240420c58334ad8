/// <reference path="./unix-crypt-td-js.d.ts" />
import { createHash, timingSafeEqual } from 'node:crypto';
import type { MasterEntry } from './mpasswd.js';

const BCRYPT_SALT_LENGTH = 29;
const CRYPT_ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** Takes the same time wherever the texts differ, and whatever their lengths. */
export function sameText(a: string, b: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

export async function passwordMatches(entry: MasterEntry, password: string): Promise<boolean> {
  return sameText(await hashLike(entry, password), entry.hash);
}

async function hashLike({ mechanism, hash, salt }: MasterEntry, password: string): Promise<string> {
  if (mechanism === 'bcrypt') return (await import('bcryptjs')).hash(password, hash.slice(0, BCRYPT_SALT_LENGTH));
  if (mechanism === 'crypt') {
    const { default: unixCrypt } = await import('unix-crypt-td-js');
    const written = hash.slice(0, 2);
    return written + unixCrypt([...Buffer.from(password)], [...written].map(cryptSaltCharacter).join('')).slice(2);
  }
  const algorithm = mechanism === 'sha' ? 'sha1' : mechanism.replace('-', '');
  return createHash(algorithm).update(salt).update(password).digest('base64');
}

/** OX draws salts from URL-safe base64, and gives the two characters that crypt lacks the values of these two. */
function cryptSaltCharacter(character: string): string {
  if (CRYPT_ALPHABET.includes(character)) return character;
  return character === '_' ? 'Y' : '.';
}
