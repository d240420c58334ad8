import { beforeAll, describe, expect, test } from 'vitest';
import {
  cliJson,
  exportSample,
  type Installation,
  importSample,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempPath,
} from '../support/index.js';
import { settingsOf, verification } from './copy.js';

let source: Installation;
beforeAll(async () => {
  source = await sampleSource();
});

async function moved(user, ...flags) {
  const archive = await exportSample(source, user, flags);
  const copy = await importSample(await sampleTarget(), archive);
  expect(await verification(archive, copy.target, { user })).toEqual([]);
  expect(await verification(archive, source, { user, context: SOURCE_CONTEXT })).toEqual([]);
  return copy;
}

test('an export without --include says what it left, and which flag carries it', async () => {
  const { stdout } = await runCli(
    ['export', '--context', SOURCE_CONTEXT, '--user', 'anna', '--output', tempPath('anna.zip'), '--details'],
    { on: source },
  );
  expect(stdout).toContain("! The user's external-accounts, signatures and ui-settings stay behind. Add --include all");
  expect(stdout).toMatch(/kind-not-included \(7\)\n.*"ui-settings".*\n.*--include ui-settings/);
  expect(stdout).toMatch(/kind-not-included \(7\)\n.*"signatures".*\n.*--include signatures/);
  expect(stdout).toMatch(/kind-not-included \(16\)\n.*"external-accounts".*\n.*--include external-accounts/);
});

test('UI settings alone lose the default signature and the cloud folder, and say so', async () => {
  const copy = await moved('anna', '--include', 'ui-settings');
  expect(await settingsOf(copy, 'io.ox/mail')).not.toHaveProperty('defaultSignature');
  expect((await settingsOf(copy, 'io.ox/core')).favorites.infostore).toEqual([
    expect.stringMatching(/^93\d\d$/),
    'virtual/favorites/infostore',
  ]);
  expect(JSON.stringify(copy.result.report)).toMatch(
    /favorites\/infostore dropbox:\/\/7881\/Photos.*defaultSignature 7891/,
  );
});

test('signatures come without Drive', async () => {
  const { target, read } = await moved('anna', '--include', 'signatures', '--exclude', 'drive');
  const [[location]] = await target.values('SELECT refId FROM snippet WHERE user = @user AND refType = 1');
  expect(String(read(location))).toContain('Liebe Grüße');
});

test('widgets go with the files and contacts that they show, and a grant stays without its calendar', async () => {
  const copy = await moved('anna', '--include', 'all', '--exclude', 'drive,contacts,calendar');
  expect(Object.keys((await settingsOf(copy, 'io.ox/portal')).widgets.user)).toEqual(['stickymail_0']);
  expect(await copy.target.values('SELECT COUNT(*) FROM oauthAccounts WHERE user = @user')).toEqual([[5]]);
});

test('a target without some bundles takes the rest with --drop-table, and gets no rows without an owner', async () => {
  const target = await sampleTarget();
  const tables = ['messagingAccount', 'snippet', 'snippetAttachment', 'snippetContent', 'snippetMisc'];
  for (const table of tables) await target.sql('DROP TABLE ??', [table]);
  const archive = await exportSample(source, 'anna', ['--include', 'all']);
  await cliJson(
    ['import', archive, '--context', TARGET_CONTEXT, ...tables.flatMap((table) => ['--drop-table', table])],
    { on: target },
  );
  expect(await target.values('SELECT name FROM genconf_attributes_strings WHERE id > 10200 ORDER BY 1')).toEqual(
    ['account', 'account', 'login', 'password', 'url'].map((name) => [name]),
  );
  expect(await verification(archive, target)).toEqual([]);
});

describe.each([
  ['frank', '--allow-foreign-filestore'],
  ['uma', '--allow-unified-quota'],
])('%s, who needs %s,', (user, flag) => {
  test('verifies as a copy and as the source', async () => {
    expect((await moved(user, flag, '--include', 'all')).result).toMatchObject({ login: user, files: 1 });
  });

  test('is refused by copy without the flag, and copied within the installation with it', async () => {
    const installation = await sampleSource();
    await installation.addContext({ id: 8 });
    const copy = ['copy', '--from-context', SOURCE_CONTEXT, '--to-context', 8, '--user', user];
    expect(await runCli(copy, { on: installation })).toMatchObject({ code: 4, stderr: expect.stringContaining(flag) });
    expect(await cliJson([...copy, flag], { on: installation })).toMatchObject({
      fileBytes: 10 + user.length,
      verification: { equal: true },
    });
  });
});
