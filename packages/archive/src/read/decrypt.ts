import type { Decrypter } from 'age-encryption';
import { messageOf, UsageError, UsercopyError } from '#errors';
import type { ReadOptions } from '../contracts.js';
import { damage, damagedZip } from '../damage.js';
import { peek } from '../peek.js';
import { KIB } from '../sizes.js';
import { webStreamOf } from '../web-stream.js';
import { dearmor, isArmored } from './armor.js';

const AGE_MAGIC = 'age-encryption.org/';

/** Room for a thousand recipients. The library would hold, and try the keys on, a header of any length. */
const LONGEST_HEADER = 256 * KIB;

export function isEncrypted(head: Buffer): boolean {
  return head.toString('latin1', 0, AGE_MAGIC.length) === AGE_MAGIC || isArmored(head);
}

/** Each chunk is authentic, but only the end shows that none is missing. */
export async function* decrypt(head: Buffer, input: AsyncIterable<Buffer>, keys: ReadOptions): AsyncGenerator<Buffer> {
  const decrypter = await decrypterFor(keys);
  const { head: header, chunks } = await peek(isArmored(head) ? dearmor(input) : input, LONGEST_HEADER);
  if (!header.subarray(0, LONGEST_HEADER).includes('\n--- ')) throw damagedZip('its encryption header has no end');
  try {
    for await (const chunk of await decrypter.decrypt(webStreamOf(chunks))) {
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    }
  } catch (error) {
    if (error instanceof UsercopyError) throw error;
    if (!messageOf(error).includes('no identity matched')) throw damagedZip('its encrypted form was changed or cut');
    throw damage(
      'wrong-key',
      header.subarray(0, 64).includes('\n-> scrypt ')
        ? 'The archive is encrypted with a passphrase, and the key given does not open it. Give the right one with --passphrase-file.'
        : 'The archive is encrypted to a recipient, and the key given does not open it. Give their identity with --identity.',
    );
  }
}

async function decrypterFor({ identities = [], passphrase }: ReadOptions): Promise<Decrypter> {
  if (identities.length === 0 && !passphrase) {
    throw new UsageError(
      'key-required',
      'The archive is encrypted. Give its key with --identity FILE or --passphrase-file FILE.',
    );
  }
  const age = await import('age-encryption');
  const decrypter = new age.Decrypter();
  if (passphrase) decrypter.addPassphrase(passphrase);
  for (const [index, text] of identities.entries()) {
    // The library's error can quote the key, so it is not passed on.
    const invalid = (fault: string) =>
      new UsageError(
        'invalid-identity',
        `Identity file ${index + 1} ${fault}. Give a file as age-keygen writes it, with a line that starts with AGE-SECRET-KEY-.`,
      );
    let found = false;
    for (const [number, line] of text.split(/\r\n?|\n/).entries()) {
      const key = line.trim();
      if (key === '' || key.startsWith('#')) continue;
      try {
        decrypter.addIdentity(key);
      } catch {
        throw invalid(`has no valid key in line ${number + 1}`);
      }
      found = true;
    }
    if (!found) throw invalid('holds no key');
  }
  return decrypter;
}
