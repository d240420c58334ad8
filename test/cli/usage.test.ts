import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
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

test('--help loads neither the library nor any package', () => {
  const hook = `export function load(url, context, next) {
    if (/node_modules|dist.(core|archive|ox|filestore|soap)/.test(url)) throw new Error(url);
    return next(url, context);
  }`;
  const script = (source) => `data:text/javascript,${encodeURIComponent(source)}`;
  const register = `import { register } from 'node:module'; register(${JSON.stringify(script(hook))});`;
  const args = ['--no-warnings', '--import', script(register), CLI, '--help'];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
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
