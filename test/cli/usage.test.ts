import { spawnSync } from 'node:child_process';
import { closeSync, cpSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, debianCommand, freePort, runCli, startCli, tempDirectory, tempPath } from '../support/index.js';

test.each([
  ['exprot', 'unknown-command', 'Did you mean export?'],
  ['--frobnicate', 'unknown-option', '--frobnicate'],
  ['inspect', 'missing-argument', 'FILE'],
  ['inspect a.zip b.zip', 'unexpected-argument', '"b.zip"'],
  ['import a.zip --context 1 --dryrun', 'unknown-option', 'Did you mean --dry-run?'],
  ['import a.zip --context 1 --no-dry-run', 'unknown-option', '--no-dry-run'],
  ['import a.zip --context 1 --dry-run=false', 'invalid-value', '--dry-run takes no value'],
  ['import a.zip --context 1 --login --dry-run', 'missing-value', '--login needs a value'],
  ['import a.zip --context 1 --login=', 'missing-value', '--login is empty'],
  ['import a.zip --context 1 --context 2', 'repeated-option', '--context'],
  ['export --context 1 -o a.zip', 'missing-option', '--user LOGIN or --user-id ID'],
  ['export --context 1 -o a.zip --user anna --user-id 3', 'conflicting-options', 'not with both'],
  ['validate 007', 'file-not-found', '007'],
  ['validate a.zip --identity key.txt', 'file-not-found', 'key.txt'],
  ['import a.zip --context 1 --drop-column uri', 'invalid-value', 'TABLE.COLUMN'],
  ['import a.zip --context 1 --email a@example.com,b@example.com', 'name-invalid', 'one mail address'],
  ['import a.zip --context 1 --email a@example..com', 'name-invalid', 'one mail address'],
  ['validate a.zip -qv', 'unknown-option', 'a word of its own'],
  ['serve --include signature', 'unknown-kind', '"signature"'],
  ['serve --port 65536', 'invalid-value', '--port'],
  ['serve --tls-cert cert.pem', 'missing-option', '--tls-key'],
])('"%s" is wrong usage: %s', async (line, code, words) => {
  const result = await runCli([...line.split(' '), '--json'], { cwd: tempDirectory() });
  expect([result.code, result.stderr]).toEqual([2, '']);
  expect(result.json()).toEqual({
    ok: false,
    error: { code, message: expect.stringContaining(words), problems: expect.any(Array) },
  });
});

test('all mistakes are named at once, with a stack trace only on request', async () => {
  expect(await runCli(['export', '--user', 'anna'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr:
      'usercopy: The option --context CTX is missing. See "usercopy export --help".\n' +
      '  - The option --output FILE is missing.\n',
  });
  expect((await runCli(['--verbose', 'export'])).stderr).toMatch(/\n +at /);
});

test('help and version need no valid command line', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await runCli(['--version'])).toMatchObject({ code: 0, stdout: `usercopy ${version}\n` });
  expect(await runCli(['-h'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/export .*--srccontextid/s) });
  expect((await runCli(['import', '--help'])).stdout).toMatch(/Usage: usercopy import FILE.*Examples:/s);
  expect((await runCli(['help', 'verify'])).stdout).toContain('Usage: usercopy verify FILE');
  expect(await runCli([])).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Commands:') });
});

/** Runs the command, and gives the size of each script that it loads, and whether V8 has taken its bytecode. */
function loadedScripts(cli, ...args) {
  const spy = tempPath('spy.cjs');
  writeFileSync(
    spy,
    `const vm = require('node:vm');
    const loaded = [];
    vm.Script = class extends vm.Script {
      constructor(code, options) {
        super(code, options);
        loaded.push({ size: code.length, isCompiled: this.cachedDataRejected === false });
      }
    };
    process.on('exit', () => require('node:fs').writeFileSync(3, JSON.stringify(loaded)));`,
  );
  const stdio = ['ignore', 'pipe', 'pipe', 'pipe'];
  const { status, stdout, output } = spawnSync(process.execPath, ['-r', spy, cli, ...args], {
    encoding: 'utf8',
    stdio,
  });
  return { status, stdout, scripts: JSON.parse(output[3]) };
}

const sizeOf = (scripts) => scripts.reduce((sum, { size }) => sum + size, 0);

test('--help loads neither the library nor any package', () => {
  const { status, scripts } = loadedScripts(CLI, '--help');
  expect(status).toBe(0);
  expect(sizeOf(scripts)).toBeGreaterThan(10_000);
  expect(sizeOf(scripts)).toBeLessThan(200_000);
});

test('a step starts from bytecode, and works the same under a Node for which there is none', () => {
  const args = ['validate', join(import.meta.dirname, '../../samples/archives/format-2.zip'), '--json'];
  const usual = loadedScripts(CLI, ...args);
  expect(usual.status).toBe(0);
  expect(sizeOf(usual.scripts.filter(({ isCompiled }) => !isCompiled))).toBeLessThan(sizeOf(usual.scripts) / 100);

  const elsewhere = tempDirectory();
  cpSync(dirname(CLI), elsewhere, { recursive: true, filter: (path) => !basename(path).startsWith('bytecode') });
  const without = loadedScripts(join(elsewhere, basename(CLI)), ...args);
  expect(without).toMatchObject({ status: 0, stdout: usual.stdout });
  expect(without.scripts.filter(({ isCompiled }) => isCompiled)).toEqual([]);
});

test('no output shows a password or a key from the command line', async () => {
  const url = `mysql://ox:hunter2@127.0.0.1:${await freePort()}/configdb`;
  const exporting = ['export', '--context', 1, '--user', 'anna', '-o', tempPath('a.zip'), '--verbose'];
  for (const args of [
    [...exporting, '--configdb', url],
    [...exporting, '--configdb', url.replace('hunter2', 'a/hunter2#'), '--json'],
    [...exporting, `--config-db=${url}`],
    [...exporting, url],
    ['inspect', url],
    ['inspect', 'a.zip', '--identity', 'AGE-SECRET-KEY-1hunter2'],
  ]) {
    const { code, stdout, stderr } = await runCli(args);
    expect(code).not.toBe(0);
    expect(stdout + stderr).not.toContain('hunter2');
  }
});

test('a closed stdout is no failure, and a full one is', async () => {
  const { child, result } = startCli(['--help']);
  child.stdout.destroy();
  expect(await result).toMatchObject({ code: 0, stderr: '' });

  const full = openSync('/dev/full', 'w');
  const { status, stderr } = spawnSync(process.execPath, [CLI, '--help'], { stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/^usercopy: .*could not be written.*\n$/)]);
});

test.each([
  ['export --context 1 --user anna -o -', 'cannot be written to a terminal'],
  ['validate -', 'cannot be read from a terminal'],
])('"%s" refuses a terminal', async (line, message) => {
  const { path, env } = await debianCommand('script', ['bsdutils']);
  const command = `"${process.execPath}" "${CLI}" ${line} --ox-config "${tempDirectory()}"`;
  const { status, stdout } = spawnSync(path, ['-qec', command, '/dev/null'], { env, encoding: 'utf8' });
  expect([status, stdout]).toEqual([2, expect.stringContaining(message)]);
});
