import type { ArchiveOutputOptions } from '#move';
import type { Input } from '../input.js';
import type { Option } from '../option.js';
import { type Flow, indented, type Line } from '../output/line.js';
import { holdsPassword } from '../output/terminal.js';

/** The word as a POSIX shell takes it. */
export function quoted(word: string): string {
  return /^[\p{L}\p{N}_@%+:,./-][\p{L}\p{N}_@%+=:,./-]*$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A file as an argument, which must not look like an option. */
export const fileWord = (path: string): string => quoted(path.startsWith('-') ? `./${path}` : path);

export type Encryption = ArchiveOutputOptions['encryption'];

/** An archive that was just written, as an argument. Only its owner knows where the key for recipients is. */
export function archiveWords(path: string, encryption: Encryption): string[] {
  return [fileWord(path), ...(encryption && 'recipients' in encryption ? ['--identity KEY-FILE'] : [])];
}

/** Whether the reader of an archive needs this option of its writer. */
export const opensArchive = ({ name }: Option): boolean => name === 'passphrase-file' || name === 'limit';

/** An option with its value, as one piece that no line break divides. */
export function optionWords(flag: string, value: string | number): string {
  const text = String(value);
  return /^-./.test(text) ? `${flag}=${quoted(text)}` : `${flag} ${quoted(text)}`;
}

export const commandLine = (lead: string, words: readonly string[]): Flow => ({
  lead,
  tone: 'strong',
  text: words,
  form: 'command',
});

/**
 * A command to paste, with those of this call's options that `carries` picks. A URL with a password is given as its
 * variable: left out, the command would run against another installation.
 */
export function nextCommand(
  words: readonly string[],
  input: Input,
  carries: (option: Option) => boolean,
  lead = 'Next: ',
): Line[] {
  const variables: string[] = [];
  const carried = input.typed().flatMap(([option, values]) => {
    const { name, short, value, env } = option;
    if (!carries(option)) return [];
    if (!value) return `--${name}`;
    return values.map((text) => {
      if (!env || !holdsPassword(text))
        return optionWords(short && !text.startsWith('-') ? `-${short}` : `--${name}`, text);
      variables.push(env);
      return `--${name} "$${env}"`;
    });
  });
  const hint = `First set ${variables.join(' and ')} to what you typed: a password is never shown.`;
  return [commandLine(lead, ['usercopy', ...words, ...carried]), ...(variables.length > 0 ? [indented(hint, 6)] : [])];
}

/** The same call without `--dry-run`. */
export function realRun(words: readonly string[], input: Input): Line[] {
  return nextCommand(words, input, ({ name }) => !['dry-run', 'details', 'verbose'].includes(name));
}
