import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KINDS } from '#kinds';
import { commandGroups, commands } from '../src/commands/index.js';
import { oxOptions } from '../src/legacy/description.js';
import { includeOption } from '../src/options/choices.js';
import { globalOptions } from '../src/options/global.js';
import { progressLine } from '../src/output/progress.js';
import { parse } from '../src/parse.js';
import { commandsPage } from '../src/reference/commands-page.js';
import { commandHelp, help } from '../src/reference/help.js';
import { manPages } from '../src/reference/man-pages.js';
import { readWords } from '../src/words.js';

test('docs/commands.md is current (run: npx tsx scripts/generate-commands-page.ts)', () => {
  expect(readFileSync(new URL('../../../docs/commands.md', import.meta.url), 'utf8')).toBe(commandsPage());
});

test('npm installs every man page (run the same)', () => {
  const { man } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  expect(man).toEqual([...manPages().keys()].map((name) => `dist/man/${name}`));
  expect(man).toContain('dist/man/usercopy-export.1');
});

test.each(commands)(
  'every option of $name is declared once, and is described in the help and a man page',
  (command) => {
    const options = [...command.options, ...globalOptions];
    const spellings = [
      ...options.flatMap(({ name, short }) => (short ? [name, short] : [name])),
      ...oxOptions.map(({ name }) => name),
    ];
    expect(spellings).toEqual([...new Set(spellings)]);
    const pages = manPages();
    for (const { name, group } of options) {
      const topic = { connection: 'connection', global: '' }[group] ?? command.name;
      expect(help([topic], commandGroups).join('\n')).toMatch(new RegExp(`^  (-., )?--${name}( |$)`, 'm'));
      const page = topic === command.name ? `usercopy-${topic}.1` : 'usercopy.1';
      expect(pages.get(page)).toContain(`--${name}`.replaceAll('-', '\\-'));
    }
    for (const { name } of command.options) expect(commandHelp(command).join('\n')).toContain(`--${name}`);
  },
);

test('the help has the everyday options first, and only names the connection options', () => {
  const text = help(['copy'], commandGroups).join('\n');
  expect(text).toMatch(
    /\nOptions:\n {2}-c, --from-context.*-d, --to-context.*-u, --user.*--dry-run.*\nChanges to the copy:.*\nIf usercopy refuses:.*\nConnection .*--db-tls-ca, /s,
  );
  expect(text).not.toContain('The client certificate');
  expect(help(['validate'], commandGroups).join('\n')).not.toContain('Connection');
});

test('the manual and the man pages describe a connection option once', () => {
  for (const text of [commandsPage(), [...manPages().values()].join('')]) {
    expect(text.match(/The key of the client certificate/g)).toHaveLength(1);
  }
});

test.each([
  ['export', '-c 1 -u anna -o a.zip', { context: '1', user: 'anna' }],
  ['import', 'a.zip -c 42', { context: '42' }],
  ['verify', 'a.zip -c 42 -u anna', { context: '42', user: 'anna' }],
  ['copy', '-c 1 -d 42 -u anna', { 'from-context': '1', 'to-context': '42', user: 'anna' }],
])('%s takes %s', (name, line, values) => {
  const command = commands.find((each) => each.name === name);
  const input = parse(command, readWords(line.split(' '), command.options));
  for (const [option, value] of Object.entries(values)) expect(input.text(option)).toBe(value);
});

test.each(commands)('$name has examples, and accepts them', (command) => {
  expect(command.examples).not.toEqual([]);
  for (const example of command.examples) {
    const [, rest] = new RegExp(`usercopy ${command.name}([^|>)]*)`).exec(example.command);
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
