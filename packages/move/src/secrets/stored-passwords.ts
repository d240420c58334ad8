import type { Fact, Facts } from '#model';
import { perMember } from '#model';

/** Whether a password is under the user's secret or the server's key. */
export type KeyName = 'user' | 'server';

/** A place where the archive has a ciphertext. */
export interface PasswordUse {
  readonly account: string;
  readonly table: string;
  readonly column: string;
  /** The column's whole value, of which the ciphertext may be a part. */
  readonly value: string;
}

export interface StoredPassword {
  readonly ciphertext: string;
  readonly key: KeyName;
  readonly uses: PasswordUse[];
}

/** The archive's ciphertexts, by `passwordName`. */
export const storedPasswords: Fact<Map<string, StoredPassword>> = perMember(() => new Map());

export function passwordName(ciphertext: string, key: KeyName = 'user'): string {
  return `${key} ${ciphertext}`;
}

export function notePassword(facts: Facts, ciphertext: string, use: PasswordUse, key: KeyName = 'user'): void {
  const known = facts.get(storedPasswords);
  const password = known.get(passwordName(ciphertext, key)) ?? { ciphertext, key, uses: [] };
  password.uses.push(use);
  known.set(passwordName(ciphertext, key), password);
}
