import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KINDS } from '#kinds';
import { commands } from '../src/commands/index.js';
import { oxOptions } from '../src/legacy/description.js';
import { includeOption } from '../src/options/choices.js';
import { globalOptions } from '../src/options/global.js';
import { progressLine } from '../src/output/progress.js';
import { parse } from '../src/parse.js';
import { commandsPage } from '../src/reference/commands-page.js';
import { commandHelp } from '../src/reference/help.js';
import { manPage } from '../src/reference/man-page.js';
import { readWords } from '../src/words.js';

test('docs/commands.md is current (run: npx tsx scripts/generate-commands-page.ts)', () => {
  expect(readFileSync(new URL('../../../docs/commands.md', import.meta.url), 'utf8')).toBe(commandsPage());
});

test.each(commands)('every option of $name is declared once, and is in the help and the man page', (command) => {
  const options = [...command.options, ...globalOptions];
  const spellings = [...options, ...oxOptions].flatMap(({ name, short }) => (short ? [name, short] : [name]));
  expect(spellings).toEqual([...new Set(spellings)]);
  for (const { name } of options) {
    expect(commandHelp(command).join('\n')).toContain(`--${name}`);
    expect(manPage()).toContain(`--${name}`.replaceAll('-', '\\-'));
  }
});

test.each(commands)('$name has examples, and accepts them', (command) => {
  expect(command.examples).not.toEqual([]);
  for (const example of command.examples) {
    const [, rest] = new RegExp(`usercopy ${command.name}([^|>]*)`).exec(example.command);
    const argv = (rest.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) => word.replace(/^["']|["']$/g, ''));
    expect(() => parse(command, readWords(argv, [...command.options, ...globalOptions]))).not.toThrow();
  }
});

test('progress shows the amount, the rate and the time left', () => {
  const files = { step: 'export', stage: 'files', unit: 'bytes', done: 256 * 2 ** 20, total: 2 ** 30 };
  expect(progressLine(files, 8 * 2 ** 20, true)).toBe(
    'export: files [####------------] 256.0 MiB/1.0 GiB 8.0 MiB/s 1 min 36 s left',
  );
  expect(progressLine({ step: 'import', stage: 'rows', unit: 'rows', done: 12_000 }, 0, false)).toBe(
    'import: rows 12,000 rows',
  );
});

test('--include lists the kinds that are carried on request', () => {
  const listed = /: (.*), or all/.exec(includeOption.description)[1].split(', ');
  const onRequest = KINDS.filter(({ carried }) => carried === 'on-request').map(({ name }) => name);
  expect(listed.sort()).toEqual(onRequest.sort());
});
