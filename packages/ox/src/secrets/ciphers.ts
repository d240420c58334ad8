import type { LiveSchema } from '../live-schema.js';
import { costOf, decryptGcm } from './gcm-cipher.js';
import { decryptCbc, decryptDes } from './legacy-ciphers.js';

/** OX has written `gcm` since 8.16, `cbc` before that, and `des` in very old releases. */
export type Cipher = 'gcm' | 'cbc' | 'des';

export interface Decrypted {
  readonly text: string;
  readonly cipher: Cipher;
}

/** What OX keeps encrypted under each user's secret, to notice when that has changed. The spelling is OX's. */
export const TOKEN_TEXT = 'supercalifragilisticexplialidocious';

const WIDENED_PASSWORD = 512;

export function isGcm(stored: string): boolean {
  return costOf(stored) !== undefined;
}

/** The update that brought the cipher also widened this column. */
export function readsGcm({ version, tables }: LiveSchema): boolean {
  return version === '8.x' && (tables.get('user')?.get('userPassword')?.type.size[0] ?? 0) >= WIDENED_PASSWORD;
}

/** Undefined if the secret is wrong, or the value is no ciphertext. */
export async function decrypt(stored: string, secret: string): Promise<Decrypted | undefined> {
  const attempts = isGcm(stored)
    ? ([['gcm', decryptGcm]] as const)
    : ([
        ['cbc', decryptCbc],
        ['des', decryptDes],
      ] as const);
  for (const [cipher, attempt] of attempts) {
    const text = await attempt(stored, secret);
    if (text !== undefined) return { text, cipher };
  }
  return undefined;
}
