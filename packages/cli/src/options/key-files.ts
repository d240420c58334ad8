import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, UsageError } from '#errors';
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

/** A file is asked for once, because it may be a pipe. */
const passphrases = new WeakMap<Input, string>();

/** From `--passphrase-file`, or else from the environment, where it may be empty. */
export async function readPassphrase(input: Input): Promise<string | undefined> {
  const path = input.text('passphrase-file');
  if (path === undefined) return process.env.USERCOPY_PASSPHRASE;
  const passphrase = passphrases.get(input) ?? (await readTextFile('passphrase-file', path)).split(/\r\n?|\n/)[0];
  if (!passphrase) throw new UsageError('empty-passphrase', `--passphrase-file: the first line of "${path}" is empty.`);
  passphrases.set(input, passphrase);
  return passphrase;
}
