import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { editArchive } from '../support/edit-archive.js';
import { cliJson, freePort, type Installation, runCli, tempDirectory, tempPath } from '../support/index.js';
import { twoContexts } from './two-contexts.js';

let source: Installation;
let target: Installation;
let archive: string;
beforeAll(async () => {
  [source, target] = [await twoContexts(), await twoContexts()];
  archive = tempPath('anna.zip');
  await cliJson(['export', '--context', 1, '--user', 'anna', '-o', archive], { on: source });
});

const dryRun = (...flags) => ['import', archive, '--context', 2, '--dry-run', ...flags];
const COPY = ['copy', '--from-context', 1, '--to-context', 2, '--user', 'anna'];

test("advice about the target of a copy or a batch names the target's options", async () => {
  const list = tempPath('users.csv');
  writeFileSync(list, 'user,from_context,to_context\nanna,1,2\n');
  const elsewhere = `${target.filestore}=${tempPath('not-mounted')}`;
  for (const [command, flags, advice] of [
    [COPY, ['--to-ox-config', tempPath('absent')], 'Give --to-ox-config'],
    [['batch', list], ['--to-ox-config', tempDirectory()], '--to-configdb'],
    [COPY, ['--to-configdb', 'nonsense'], 'For the target: '],
    [COPY, ['--to-configdb', `mysql://ox:pw@127.0.0.1:${await freePort()}/configdb`], '--to-db-host'],
    [COPY, ['--to-ox-config', target.oxConfig, '--to-filestore-path', elsewhere], '--to-filestore-path'],
  ]) {
    const { stderr } = await runCli([...command, ...flags], { on: source });
    expect(stderr).toContain(advice);
    expect(stderr).not.toMatch(/ --(ox-config|configdb|db-host|filestore-path)/);
  }
});

test('a dry run finds a state directory that cannot be written, and creates none', async () => {
  const [file, absent] = [tempPath('file'), tempPath('state')];
  writeFileSync(file, '');
  for (const stateDir of [file, join(file, 'below')]) {
    const { code, json } = await runCli(dryRun('--json'), { on: target, stateDir });
    expect([code, json().error.code]).toEqual([1, 'journal-unwritable']);
  }
  await cliJson(dryRun(), { on: target, stateDir: join(absent, 'below') });
  expect(existsSync(absent)).toBe(false);
});

test("a dry run remarks on a login that the target's provisioning would not give", async () => {
  const remarks = async (login) =>
    (await cliJson(dryRun('--login', login), { on: target })).changes.flatMap(
      ({ code }) => code.match(/^login.*/) ?? [],
    );
  expect(await remarks('Anna.B+1')).toEqual([]);
  expect(await remarks('anna b')).toEqual(['login-unusual']);
  writeFileSync(join(target.oxConfig, 'AdminUser.properties'), 'AUTO_TO_LOWERCASE_UID=true\n');
  expect(await remarks('Anna')).toEqual(['login-not-lower-case']);
});

test('several faults of an archive get one count and one piece of advice', async () => {
  const lacking = ['data/user/user.ndjson', 'data/user/login2user.ndjson'];
  const damaged = await editArchive(
    archive,
    tempPath('damaged.zip'),
    ({ entries }) => {
      for (const name of lacking) entries.delete(name);
    },
    { stale: true },
  );
  expect((await runCli(['validate', damaged, '--json'])).json().error.message).toBe(
    `${damaged}: The archive is damaged: The entry data/user/user.ndjson is missing from the archive (and 1 more). ` +
      'Transfer the archive again, or export it anew.',
  );
});
