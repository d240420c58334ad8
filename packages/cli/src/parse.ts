import { cac } from 'cac';
import { type Problem, UsageError } from '#errors';
import type { Command, Option } from './command.js';
import { Input } from './input.js';
import { globalOptions } from './options/global.js';
import { suggestion } from './suggestion.js';
import type { Word } from './words.js';

// cac turns `007` into 7 and drops `-` and empty values. Behind a NUL, which no argument can hold, text stays text.
const SHIELD = '\0';

/** Checks the words after the command's name, reporting every mistake at once. */
export function parse(command: Command, words: readonly Word[]): Input {
  const options = [...command.options, ...globalOptions];
  const names = (command.arguments ?? []).map(({ name }) => name);
  const cli = cac('usercopy');
  const declared = cli.command([command.name, ...names.map((name) => `<${name}>`)].join(' '));
  const keys = options.map(({ name, value, description }) => {
    return declared.option(value ? `--${name} <value>` : `--${name}`, description).options.at(-1)?.name ?? name;
  });
  const parsed = cli.parse(['', '', command.name, ...words.flatMap(shielded)], { run: false });

  const unshield = (value: unknown) => [value].flat().map((text) => String(text).slice(SHIELD.length));
  const values = new Map<string, readonly string[]>();
  for (const [index, { name, value }] of options.entries()) {
    const given: unknown = parsed.options[keys[index] ?? name];
    if (given !== undefined) values.set(name, value ? unshield(given) : []);
  }
  const positional = unshield(parsed.args);
  for (const [index, name] of names.entries()) values.set(name, positional.slice(index, index + 1));

  const input = new Input(options, values);
  const problems = [
    ...words.flatMap((word) => wordProblems(word, options)),
    // What follows an unknown option is probably its value, and may be a secret.
    ...(words.some(({ type }) => type === 'unknown') ? [] : argumentProblems(names, positional)),
    ...options.flatMap((option) => countProblems(option, input)),
  ];
  const [first] = problems;
  if (!first) return input;
  throw new UsageError(first.code, `${first.message} See "usercopy ${command.name} --help".`, { problems });
}

function shielded(word: Word): string[] {
  if (word.type === 'unknown') return [];
  if (word.type === 'argument') return [SHIELD + word.text];
  return [`--${word.option.name}=${word.option.value ? SHIELD + (word.value ?? '') : 'true'}`];
}

function wordProblems(word: Word, options: readonly Option[]): Problem[] {
  if (word.type === 'argument') return [];
  if (word.type === 'unknown') {
    const known = options.map(({ name }) => `--${name}`);
    const hint = word.text.endsWith('…')
      ? ' Write each short option, and its value, as a word of its own.'
      : suggestion(word.text, known);
    return [{ code: 'unknown-option', message: `There is no option ${word.text}.${hint}` }];
  }
  const { option, value, text } = word;
  if (!option.value) return value === undefined ? [] : [{ code: 'invalid-value', message: `${text} takes no value.` }];
  if (value === '') return [{ code: 'missing-value', message: `The value of ${text} is empty.` }];
  if (value !== undefined) return [];
  const dash = `--${option.name}=${option.value} if it starts with a dash`;
  return [{ code: 'missing-value', message: `${text} needs a value: ${text} ${option.value}, or ${dash}.` }];
}

function argumentProblems(names: readonly string[], given: readonly string[]): Problem[] {
  const missing = names.filter((_, index) => !given[index]);
  return [
    ...missing.map((name) => ({ code: 'missing-argument', message: `The argument ${name} is missing.` })),
    ...given.slice(names.length).map((text) => ({
      code: 'unexpected-argument',
      message: `The argument "${text}" is one too many. Put quotes around a value that has spaces.`,
    })),
  ];
}

function countProblems({ name, value, required, unless, repeatable }: Option, input: Input): Problem[] {
  const count = input.all(name).length;
  if (required && count === 0 && !(unless && input.flag(unless)))
    return [{ code: 'missing-option', message: `The option --${name} ${value} is missing.` }];
  if (count > 1 && !repeatable) return [{ code: 'repeated-option', message: `--${name} can be given only once.` }];
  return [];
}
