import { UsageError } from '#errors';
import type { WriteOptions } from '../contracts.js';
import { webStreamOf } from '../web-stream.js';

export type Encrypt = (plain: AsyncIterable<Buffer>) => Promise<AsyncIterable<Uint8Array>>;

/** Checks the keys at once, so that a mistyped one is found before any work is done. */
export async function encryptionFor(keys: NonNullable<WriteOptions['encryption']>): Promise<Encrypt> {
  const { Encrypter } = await import('age-encryption');
  const encrypter = new Encrypter();
  if ('passphrase' in keys) {
    if (keys.passphrase === '') throw new UsageError('invalid-passphrase', 'The passphrase is empty. Choose one.');
    encrypter.setPassphrase(keys.passphrase);
  } else {
    if (keys.recipients.length === 0) {
      throw new UsageError('invalid-recipient', 'There is nobody to encrypt to. Name a recipient with --encrypt-to.');
    }
    for (const [index, recipient] of keys.recipients.entries()) {
      try {
        encrypter.addRecipient(recipient.trim());
      } catch {
        // Neither the value nor the library's error is shown: people mix up public and secret keys.
        throw new UsageError(
          'invalid-recipient',
          `Recipient ${index + 1} is not an age public key${recipient.includes('ssh-') ? ', and usercopy cannot use SSH keys' : ''}. Give one that starts with age1, as "age-keygen -y KEYFILE" prints it.`,
        );
      }
    }
  }
  return (plain) => encrypter.encrypt(webStreamOf(plain));
}
