import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, UsageError } from '#errors';
import type { ArchiveOutputOptions } from '#move';
import { decodeText } from '#ox/master-credentials';
import type { Input } from '../input.js';

/** The text of a file that the option `name` points to. */
export async function readTextFile(name: string, path: string): Promise<string> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    // A key that is given in place of its file must not be repeated.
    const shown = /AGE-SECRET-KEY-|PRIVATE KEY/i.test(path) ? 'is a key, but must be the path of a file' : undefined;
    if (shown) throw new UsageError('invalid-value', `The value of --${name} ${shown}.`);
    if (codeOf(cause) === 'ENOENT') throw new UsageError('file-not-found', `--${name}: "${path}" does not exist.`);
    throw new UsageError('unreadable-file', `--${name}: cannot read "${path}": ${messageOf(cause)}`, { cause });
  });
  const text = decodeText(bytes);
  if (text !== undefined) return text;
  throw new UsageError('unreadable-file', `--${name}: "${path}" is not UTF-8 text. Save it as UTF-8.`);
}

const linesOf = (text: string) => text.split(/\r\n?|\n/);

/** The first line of a key file is a date, a header or a public key, so it would be a passphrase that others can guess. */
const KEY = /^\s*(?:AGE-SECRET-KEY-|AGE-PLUGIN-|age1[a-z0-9]{58}|ssh-(?:rsa|ed25519) |-----BEGIN )/m;

/** A file is asked for once, because it may be a pipe. */
const passphraseFiles = new WeakMap<Input, string>();

/** From `--passphrase-file`, or else from the environment, where it may be empty. */
export async function readPassphrase(input: Input): Promise<string | undefined> {
  const path = input.text('passphrase-file');
  if (path === undefined) return process.env.USERCOPY_PASSPHRASE;
  const text = passphraseFiles.get(input) ?? (await readTextFile('passphrase-file', path));
  passphraseFiles.set(input, text);
  const [passphrase] = linesOf(text);
  if (!passphrase) throw new UsageError('empty-passphrase', `--passphrase-file: the first line of "${path}" is empty.`);
  return passphrase;
}

/** As `age -R` reads it: one recipient on each line, with empty lines and comments between. */
async function readRecipientsFile(path: string): Promise<string[]> {
  const refusal = (fault: string) =>
    new UsageError(
      'invalid-recipient',
      `--recipients-file: "${path}" ${fault}. Each line takes one public key that starts with age1, as "age-keygen -y KEYFILE" prints it.`,
    );
  const recipients = linesOf(await readTextFile('recipients-file', path)).flatMap((line, index) => {
    const key = line.trim();
    if (key === '' || key.startsWith('#')) return [];
    if (/^age1[a-z0-9]+$/.test(key)) return [key];
    // The line is not shown, since it may be a secret key.
    throw refusal(
      `has ${key.startsWith('ssh-') ? 'an SSH key, which usercopy cannot use,' : 'no age recipient'} in line ${index + 1}`,
    );
  });
  if (recipients.length === 0) throw refusal('names no recipient');
  return recipients;
}

/** The keys of an archive that is to be written. */
export async function readEncryption(input: Input): Promise<ArchiveOutputOptions['encryption']> {
  const listed = await Promise.all(input.all('recipients-file').map(readRecipientsFile));
  const recipients = [...input.all('encrypt-to'), ...listed.flat()];
  if (recipients.length > 0) {
    // Where an archive is also read, the passphrase is the one that opens it.
    const readsArchive = input.declares('since') ? input.flag('since') : input.declares('identity');
    if (!input.flag('passphrase-file') || readsArchive) return { recipients };
    const flag = listed.length > 0 ? '--recipients-file' : '--encrypt-to';
    throw new UsageError('conflicting-options', `Encrypt with ${flag} or with --passphrase-file, not with both.`);
  }
  const passphrase = await readPassphrase(input);
  if (passphrase === undefined) return undefined;
  if (passphrase === '') {
    throw new UsageError('empty-passphrase', 'USERCOPY_PASSPHRASE is empty. Set it to encrypt, or unset it not to.');
  }
  if (!KEY.test(passphraseFiles.get(input) ?? passphrase)) return { passphrase };
  const path = input.text('passphrase-file');
  throw new UsageError(
    'key-as-passphrase',
    `${path === undefined ? 'USERCOPY_PASSPHRASE' : `--passphrase-file: "${path}"`} holds a key, not a passphrase. ` +
      'To encrypt to an age key, give its public half with --encrypt-to. "age-keygen -y KEYFILE" prints it.',
  );
}
