import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  addFolder,
  type CliResult,
  cliJson,
  freePort,
  type Installation,
  MODULE,
  runCli,
  snapshot,
  startCli,
  tempDirectory,
  tempPath,
} from '../support/index.js';
import { loginsOf, spoilCopies, stallImports, twoContexts } from './two-contexts.js';

const EXPORT = ['export', '--context', 1, '--user', 'anna'];
const COPY = ['copy', '--from-context', 1, '--to-context', 2, '--user', 'anna'];

describe('with one archive', () => {
  let on: Installation;
  let archive: string;
  let exported: CliResult;
  beforeAll(async () => {
    on = await twoContexts();
    const source = on.context(1);
    const fname = 'a\u001b[2J\u009b\u202e\nb';
    await addFolder(source, source.user('anna'), { fname, parent: 1, module: MODULE.tasks });
    archive = tempPath('anna.zip');
    exported = await runCli([...EXPORT, '-o', archive], { on });
  });

  test('export says what it wrote and what it left behind', () => {
    expect(exported.code).toBe(0);
    expect(exported.stdout).toMatch(
      /^✓ Exported anna from old\.example \(1\) on 127\.0\.0\.1 to .*anna\.zip \(.*\)\n.*\n! The archive is not encrypted/s,
    );
    expect(exported.stdout).toMatch(/\nTo redo +1 share /);
  });

  test('an output is replaced only with --force', async () => {
    const output = tempPath('taken.zip');
    writeFileSync(output, 'mine');
    expect((await runCli([...EXPORT, '-o', output], { on })).code).toBe(2);
    expect(readFileSync(output, 'utf8')).toBe('mine');
    expect(await cliJson([...EXPORT, '-o', output, '--force'], { on })).toMatchObject({ ok: true, encrypted: false });
  });

  test('inspect shows who, from where, how much and the folders, with no installation', async () => {
    const { code, stdout } = await runCli(['inspect', archive]);
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^Anna Example <anna@old\.example>\n.* 1 file \(11 B\) .*\n\n +Login +anna \(user 3\)\n +Context +old\.example \(1\)/,
    );
    expect(stdout).toMatch(/Quota needed +11 B\n/);
    expect(stdout).toMatch(/\n {2}drive .* 1 +11 B\n/);
    expect(stdout).toContain('\n    Documents\n      Templates\n');
  });

  test("an archive's text cannot steer a terminal, and JSON still has it exactly", async () => {
    expect((await runCli(['inspect', archive])).stdout).toContain('  a\\u001b[2J\\u009b\\u202e\\u000ab (');
    const { stdout, json } = await runCli(['inspect', archive, '--json']);
    expect(stdout).toMatch(/^[ -~]+\n$/);
    expect(json().folders.map(({ name }) => name)).toContain('a\u001b[2J\u009b\u202e\nb');
  });

  test('validate exits with 0 for an archive and 3 for anything else', async () => {
    expect((await runCli(['validate', archive])).stdout).toMatch(
      /^✓ The archive of anna from old\.example \(1\) is valid\n/,
    );
    expect((await runCli(['validate', '-'], { input: 'not a zip' })).code).toBe(3);
    expect((await runCli(['validate', archive, '--limit', 'entries=2'])).code).toBe(3);
  });

  test('a refusal exits with 4 and lists every obstacle', async () => {
    const { code, json } = await runCli(['import', archive, '--context', 'old.example', '--dry-run', '--json'], { on });
    expect(code).toBe(4);
    const codes = json().error.problems.map((problem) => problem.code);
    expect(codes).toEqual(expect.arrayContaining(['login-taken', 'email-taken', 'display-name-taken']));
  });

  test('a pipe carries an encrypted archive, with the result on stderr', { tags: 'slow' }, async () => {
    const env = { USERCOPY_PASSPHRASE: 'correct horse' };
    const piped = await runCli([...EXPORT, '-o', '-', '--json', '--quiet'], { on, env });
    expect(piped.stdout).toMatch(/^age-encryption\.org\/v1\n/);
    expect(JSON.parse(piped.stderr)).toMatchObject({ ok: true, encrypted: true, bytes: piped.stdoutBytes.length });

    const names = ['--login', '007', '--email', 'bond@new.example', '--display-name', '1e3'];
    const args = ['import', '-', '--context', 2, ...names, '--json'];
    const imported = await runCli(args, { on, env, input: piped.stdoutBytes });
    expect(imported.json()).toMatchObject({ ok: true, userId: 5, contextId: 2, login: '007' });
    const verified = await runCli(['verify', archive, '--context', 2, '--user', '007', ...names.slice(2)], { on });
    expect(verified.stdout).toMatch(/^✓ Verified: 007 \(user 5\) in .*\b2\b.* matches the archive/);
  });

  test('an export into a closed pipe fails in one line', async () => {
    const { child, result } = startCli([...EXPORT, '-o', '-', '--quiet'], { on });
    child.stdout.destroy();
    expect(await result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^usercopy: [^\n]+\n$/) });
  });
});

test('copy reaches another installation through the --to- options', async () => {
  const [on, other] = [await twoContexts(), await twoContexts()];
  const dry = await runCli([...COPY, '--to-configdb', other.configdbUrl, '--dry-run'], { on });
  expect(dry.stdout).toMatch(
    /^✓ Dry run: anna can be copied from old\.example \(1\) .* to new\.example \(2\) .* Nothing was changed\.\n/,
  );

  const { code, stdout } = await runCli([...COPY, '--to-ox-config', other.oxConfig, '--details'], { on });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^✓ Copied and verified anna .* as user 5\n.*\nTo redo\n.*Suppliers/s),
  ]);
  expect(await loginsOf(other, 2)).toContainEqual([5, 'anna']);
  expect(await loginsOf(on, 2)).toHaveLength(3);
});

test('copy and verify exit with 5 and name the difference', async () => {
  const on = await twoContexts();
  const archive = tempPath('anna.zip');
  await cliJson([...EXPORT, '-o', archive], { on });
  await spoilCopies(on);

  const copied = await runCli([...COPY, '--json'], { on });
  expect([copied.code, copied.json()]).toMatchObject([
    5,
    { ok: false, error: { code: 'differences' }, userId: 5, verification: { equal: false } },
  ]);
  expect(await runCli(['verify', archive, '--context', 2, '--user-id', 5], { on })).toMatchObject({
    code: 5,
    stdout: expect.stringMatching(/\n {2}- .*Spoiled/),
    stderr: expect.stringContaining('Keep the original'),
  });
});

test.each([
  ['SIGHUP', 129],
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s undoes a copy and exits with %i', { tags: 'slow' }, async (signal, exit) => {
  const on = await twoContexts();
  const before = await snapshot(on, { sequences: false });
  const stall = await stallImports(on);
  const { child, result } = startCli([...COPY, '--json'], { on });
  await stall.reached();

  child.kill(signal);

  const { code, json } = await result;
  expect([code, json()]).toMatchObject([exit, { ok: false, error: { code: 'interrupted' } }]);
  await stall.release();
  expect(await snapshot(on, { sequences: false })).toEqual(before);
});

test('cleanup exits with 1 while an import cannot be settled, and then settles it', async () => {
  const on = await twoContexts();
  const stateDir = tempDirectory();
  expect(await runCli(['cleanup'], { on, stateDir })).toMatchObject({ code: 0, stdout: 'Nothing to clean up.\n' });
  const stall = await stallImports(on);
  const { child, result } = startCli(COPY, { on, stateDir });
  await stall.reached();
  child.kill('SIGKILL');
  await result;
  await stall.release();

  const unreachable = await runCli(['cleanup', '--db-host', `*=127.0.0.1:${await freePort()}`, '--json'], {
    on,
    stateDir,
  });
  expect([unreachable.code, unreachable.json()]).toMatchObject([1, { ok: false, imports: [{ outcome: 'failed' }] }]);
  await expect
    .poll(async () => (await runCli(['cleanup'], { on, stateDir })).stdout, { timeout: 60_000 })
    .toMatch(/^rolled-back: /);
});
