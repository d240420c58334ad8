import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  CLI,
  cliJson,
  debianCommand,
  type Installation,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempDirectory,
} from '../support/index.js';

const EXPORT = ['export', '-c', SOURCE_CONTEXT, '-u', 'anna'];
const CONTENTS = /^ {2}6 contacts · 12 events · 3 tasks · 9 files \(\d+ B\) · 19 folders · 5 attachments/;

let source: Installation;
let target: Installation;
let cwd: string;
let exported: string[];
beforeAll(async () => {
  [source, target, cwd] = [await sampleSource(), await sampleTarget(), tempDirectory()];
  exported = await linesOf([...EXPORT, '-o', 'anna.zip'], source);
});

async function linesOf(args, on?, options = {}) {
  const { code, stdout, stderr } = await runCli(args, { on, cwd, ...options });
  expect(code, stderr).toBe(0);
  return stdout.trimEnd().split('\n');
}

const copying = (...flags) => [
  'copy',
  ...EXPORT.slice(1),
  '-d',
  TARGET_CONTEXT,
  '--to-ox-config',
  target.oxConfig,
  ...flags,
];
const warnings = (lines) => lines.filter((line) => line.startsWith('! '));

/** Runs what follows `Next:` as a shell would. */
function paste(lines, env = {}) {
  const command = /^Next: ((?:.*\\\n)*.*)/m.exec(lines.join('\n'))[1];
  const script = `usercopy() { "${process.execPath}" "${CLI}" "$@"; }\n${command}`;
  const variables = { PATH: process.env.PATH, USERCOPY_STATE_DIR: tempDirectory(), ...env };
  return spawnSync('sh', ['-c', script], { cwd, env: variables, encoding: 'utf8' });
}

test('export gives the result, the warnings, the losses, the work to redo and the next command, in that order', () => {
  expect(exported).toEqual([
    expect.stringMatching(
      /^✓ Exported anna from source\.example \(7001\) on 127\.0\.0\.1 to anna\.zip \([\d.]+ KiB\)$/,
    ),
    expect.stringMatching(CONTENTS),
    '',
    expect.stringMatching(/^! anna can still log in to the source\./),
    '    changeuser -c 7001 -u anna --mailenabled false',
    "! The user's external-accounts, signatures and ui-settings stay behind. Add --include all to carry them.",
    expect.stringMatching(/^! The archive is not encrypted/),
    '',
    expect.stringMatching(/^Not carried {3}6 items in other people's folders · .*1 meeting in a public calendar/),
    expect.stringMatching(
      /^To redo {7}8 shares · .*1 room booking · 1 group · .*1 deputy.*\(--todo FILE\.csv lists them\)$/,
    ),
    expect.stringMatching(/^\d+ harmless adjustments {2}\(--details shows them\)$/),
    '',
    'Next: usercopy inspect anna.zip',
    'Then, on the target: usercopy import anna.zip -c CONTEXT --dry-run',
  ]);
});

test('an export of everything, encrypted, of a disabled user warns of nothing', async () => {
  writeFileSync(join(cwd, 'key.txt'), 'correct horse\n');
  const flags = ['--include', 'all', '--passphrase-file', 'key.txt', '-o', 'dora.age'];
  const lines = await linesOf(['export', '-c', SOURCE_CONTEXT, '-u', 'dora', ...flags], source);
  expect(warnings(lines)).toEqual([]);
  expect(lines).toContain('Next: usercopy inspect dora.age --passphrase-file key.txt');
});

test('a dry export reports what a real one does, writes nothing, and needs no output', async () => {
  const empty = tempDirectory();
  const dry = await cliJson([...EXPORT, '--dry-run', '-o', 'unwritten.zip'], { on: source, cwd: empty });
  const real = await cliJson(['inspect', 'anna.zip'], { cwd });
  expect(dry).toMatchObject({ dryRun: true, redacted: false, bytes: 0, report: real.report, quota: real.quota });
  const lines = await linesOf([...EXPORT, '--dry-run'], source, { cwd: empty });
  expect([lines[0], lines.at(-1), readdirSync(empty)]).toEqual([
    '✓ Dry run: anna can be exported from source.example (7001) on 127.0.0.1. Nothing was written.',
    expect.stringMatching(/^Next: usercopy export -o anna\.zip -c 7001 -u anna/),
    [],
  ]);
  expect((await runCli(EXPORT, { on: source })).code).toBe(2);
});

test('--quiet prints one line, which still counts what needs attention', async () => {
  for (const [args, on] of [
    [[...EXPORT, '-o', 'quiet.zip'], source],
    [['import', 'anna.zip', '-c', TARGET_CONTEXT, '--dry-run'], target],
    [copying('--dry-run'), source],
  ]) {
    expect(await linesOf([...args, '--quiet'], on)).toEqual([
      expect.stringMatching(/^✓ .*anna.* \(3 kinds left out, \d+ not carried, \d+ to redo\)$/),
    ]);
  }
});

test('--details shows every finding with its code, its message and its cases', async () => {
  const text = (await linesOf(['inspect', 'anna.zip', '--details'])).join('\n');
  const { report } = await cliJson(['inspect', 'anna.zip'], { cwd });
  expect(report.filter(({ code, message }) => !text.includes(`\n  ${code} (`) || !text.includes(message))).toEqual([]);
  expect(text).toMatch(/\nNot carried\n.*\nTo redo\n.*\nHarmless\n/s);
  expect(text).toContain(
    '\n  resource-attendee (1)\n' +
      '    The booking of a room or other resource for an event is not copied.\n' +
      '    → Open the event in the target, and book the room or resource again.\n' +
      '    - event "Standup" · 2024-06-03T07:00:00Z · room@source.example\n',
  );
});

test('the commands that an import prints run as they are, with its connection and names, and without a password', async () => {
  const names = ['--login', "o'anna", '--email', 'o@target.example', '--display-name', 'Anna "$HOME" O'];
  const dry = await linesOf([
    'import',
    'anna.zip',
    '-c',
    'target.example',
    ...names,
    '--configdb',
    target.configdbUrl,
    '--dry-run',
  ]);
  expect(dry.join('\n')).not.toContain(target.server.password);
  expect(dry.at(-1)).toContain('First set USERCOPY_CONFIGDB');
  expect(paste(dry).status).toBe(2);

  const imported = paste(dry, { USERCOPY_CONFIGDB: target.configdbUrl });
  const lines = imported.stdout.split('\n');
  expect(lines[0]).toMatch(/^✓ Imported anna into target\.example \(42\) on 127\.0\.0\.1 as o'anna, user \d+$/);
  expect(lines[1]).toMatch(CONTENTS);
  expect(paste(lines, { USERCOPY_CONFIGDB: target.configdbUrl })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^✓ Verified: o'anna /),
  });
});

test('a copy prints what OX needs, says that it is disabled, and how to check the original later', async () => {
  const flags = ['-c', SOURCE_CONTEXT, '-d', TARGET_CONTEXT, '-u', 'dora', '--to-ox-config', target.oxConfig];
  const lines = await linesOf(['copy', ...flags, '--keep-archive', 'dora.zip', '--ox-config', source.oxConfig]);
  expect(lines[0]).toMatch(
    /^✓ Copied and verified dora from source\.example \(7001\) on .* to target\.example \(42\) on /,
  );
  expect(lines.join('\n')).toMatch(/\n! The copy is disabled.*\n {4}changeuser -c 42 -u dora --mailenabled true\n/);
  expect(warnings(lines)).toContainEqual(expect.stringContaining('The archive is not encrypted'));
  expect(paste(lines)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^✓ The original, dora .* is unchanged/),
  });
});

test('a batch sums up its users, and names its to-do list', async () => {
  writeFileSync(join(cwd, 'users.csv'), 'user\nbob\ncarla\n');
  const flags = ['-c', SOURCE_CONTEXT, '-d', TARGET_CONTEXT, '--to-ox-config', target.oxConfig, '--dry-run'];
  const lines = await linesOf(['batch', 'users.csv', ...flags], source);
  expect(lines[0]).toMatch(/^✓ Dry run: 2 of 2 users can be moved/);
  expect(lines).toContainEqual(expect.stringMatching(/^To redo +\d+ .*shares.*\(listed in .*users\.todo\.csv\)$/));
  expect(lines.at(-1)).toMatch(/^Next: usercopy batch users\.csv -c 7001 -d 42 --to-ox-config \S+/);
});

describe('on a terminal of 80 columns', () => {
  /** What stays on the screen: a progress line is wiped before anything else is printed. */
  async function screenOf(args, variables = {}) {
    const { path, env } = await debianCommand('script', ['bsdutils']);
    const words = [process.execPath, CLI, ...args, '--ox-config', source.oxConfig].map((word) => `'${word}'`);
    const { status, stdout } = spawnSync(path, ['-qec', `stty cols 80 rows 30; ${words.join(' ')}`, '/dev/null'], {
      cwd,
      env: { ...env, TERM: 'xterm', NO_COLOR: undefined, USERCOPY_STATE_DIR: tempDirectory(), ...variables },
      encoding: 'utf8',
    });
    const rows = stdout.trimEnd().split('\r\n');
    return { status, drawn: stdout, rows: rows.map((row) => row.split('\r').at(-1).replace('\u001b[K', '')) };
  }

  test('a copy fits on one screen, in colour and after a progress bar, and its wrapped command can be pasted', async () => {
    target = await sampleTarget();
    const names = ['--login', 'anna b', '--email', 'b@target.example', '--display-name', 'Anna B'];
    const { status, drawn, rows } = await screenOf(copying('--dry-run', ...names));
    const plain = rows.map(stripVTControlCharacters);
    expect(status).toBe(0);
    expect(drawn).toMatch(/\rimport: files \[/);
    expect(rows[0].startsWith('\u001b[32m✓ \u001b[0mDry run: anna can be copied')).toBe(true);
    expect(plain.filter((row) => [...row].length > 80)).toEqual([]);
    expect(plain.length).toBeLessThanOrEqual(30);
    expect(plain).toContainEqual(expect.stringMatching(/^ {14}\d.* · /));
    expect(plain.find((row) => row.startsWith('Next: '))).toMatch(/ \\$/);
    expect(paste(plain)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^✓ Copied and verified anna .* as anna b, /),
    });
  });

  test('NO_COLOR leaves the wrapping and takes the colour, of errors too', async () => {
    for (const args of [
      [...EXPORT, '--dry-run', '--details'],
      [...EXPORT, '--dry-run', '--include', 'nonsense'],
    ]) {
      const { rows } = await screenOf(args, { NO_COLOR: '1' });
      expect(rows.length).toBeGreaterThan(1);
      expect(rows.filter((row) => row.includes('\u001b') || (row.length > 80 && row.trim().includes(' ')))).toEqual([]);
    }
  });
});
