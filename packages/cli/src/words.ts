import type { Option } from './command.js';

export type Word =
  | { readonly type: 'argument'; readonly text: string }
  | { readonly type: 'unknown'; readonly text: string }
  | { readonly type: 'option'; readonly text: string; readonly option: Option; readonly value: string | undefined };

const isOption = (text: string) => text.startsWith('-') && text !== '-';

/**
 * Pairs each option with its value. An option's `text` never includes the value, which may be a secret.
 * With `greedy`, the word after an option is its value even if it starts with a dash.
 */
export function readWords(argv: readonly string[], options: readonly Option[], { greedy = false } = {}): Word[] {
  const words: Word[] = [];
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--') return [...words, ...rest.map((text) => ({ type: 'argument' as const, text }))];
    if (!isOption(word)) {
      words.push({ type: 'argument', text: word });
      continue;
    }
    const equals = word.indexOf('=');
    const text = equals < 0 ? word : word.slice(0, equals);
    const option = options.find(({ name, short }) => text === `--${name}` || (short && text === `-${short}`));
    if (!option) {
      // In `-Psecret` the value follows the letter.
      words.push({ type: 'unknown', text: text.startsWith('--') || text.length <= 2 ? text : `${text.slice(0, 2)}…` });
      continue;
    }
    const takesNext = equals < 0 && option.value && rest[0] !== undefined && (greedy || !isOption(rest[0]));
    const inline = equals < 0 ? undefined : word.slice(equals + 1);
    words.push({ type: 'option', text, option, value: takesNext ? rest.shift() : inline });
  }
  return words;
}

export function hasOption(words: readonly Word[], name: string): boolean {
  return words.some((word) => word.type === 'option' && word.option.name === name);
}
