import { UsageError } from '#errors';
import type { OxCall } from '#soap';
import type { Option } from '../command.js';
import { Input } from '../input.js';
import type { Word } from '../words.js';

/** Of a repeated option the first counts, as in OX. */
export function readLegacyInput(words: readonly Word[], options: readonly Option[]): Input {
  const values = new Map<string, readonly string[]>();
  for (const word of words) {
    if (word.type === 'unknown') throw new UsageError('unknown-option', `Unknown option '${word.text}'`);
    // It is not quoted: it may be the rest of a password that has a space.
    if (word.type === 'argument')
      throw new UsageError('unknown-option', 'Unknown option: an argument follows no option');
    const { option, value, text } = word;
    if (Boolean(option.value) !== (value !== undefined)) {
      throw new UsageError(
        'invalid-value',
        `Illegal value for option ${text}: it ${option.value ? 'needs one' : 'takes none'}`,
      );
    }
    const earlier = values.get(option.name);
    if (!earlier || option.repeatable)
      values.set(option.name, [...(earlier ?? []), ...(value === undefined ? [] : [value])]);
  }
  return new Input(options, values);
}

export function readLegacyCall(input: Input): OxCall {
  const missing = ['srccontextid', 'destcontextid'].filter((name) => !input.flag(name));
  if (missing.length > 0) throw new UsageError('missing-option', `Option(s) "${missing.join(',')}" missing`);
  const password = input.text('adminpass');
  return {
    user: { id: readId(input, 'userid'), name: input.text('username') },
    src: { id: readId(input, 'srccontextid') },
    dest: { id: readId(input, 'destcontextid') },
    auth: {
      login: input.text('adminuser'),
      password: input.flag('adminpass') || password?.trim() ? password : undefined,
    },
  };
}

/** What Java takes for an int. */
function readId(input: Input, name: string): number | undefined {
  const text = input.text(name);
  if (text === undefined) return undefined;
  if (/^[+-]?\d+$/.test(text) && Math.abs(Number(text)) < 2 ** 31) return Number(text);
  throw new UsageError('invalid-id', 'Invalid input detected: Ids must be numbers!');
}
