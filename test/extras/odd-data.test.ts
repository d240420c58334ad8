import { beforeAll, describe, expect, test } from 'vitest';
import { editArchive } from '../support/edit-archive.js';
import {
  asciiJson,
  cliJson,
  exportSample,
  FOLDER,
  importSample,
  type Move,
  moveUser,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempPath,
  USER,
} from '../support/index.js';
import { settingsOf, verification } from './copy.js';

const user = USER.anna;
const serviceId = 'com.openexchange.jslob.config';
const UNTOUCHED = '{ "big": 12345678901234567890, "folderpopup": {"last": "virtual/x"} }';

const MESSAGES = {
  dangling: ['AccountID: 7807\nid:\n 7893\nx-id: 7891\n\nid: 7891\n', 'x-id: 7891\n\nid: 7891\n'],
  folded: ['subject: a\r\n id: 7891\r\naccountid:\r\n\t0\r\n\r\n', 'subject: a\r\n id: 7891\r\naccountid: 0\r\n\r\n'],
  headless: ['\r\nid: 7891\r\n', '\r\nid: 7891\r\n'],
  zeros: ['\0\0\0\0', '\0\0\0\0'],
};

async function addOddData(source) {
  const context = source.context(SOURCE_CONTEXT);
  await source.sql("UPDATE jsonStorage SET data = ? WHERE cid = 7001 AND id = 'io.ox/mail'", [
    asciiJson({
      defaultSignature: { 'Anna@source.example': '7892', 'anna@home.example': '', 'old@home.example': '7893' },
    }),
  ]);
  await context.insert('jsonStorage', [
    {
      user,
      serviceId,
      id: 'io.ox/contacts',
      data: JSON.stringify({
        note: 'ä',
        folderview: { open: [FOLDER.club, FOLDER.publicContacts, null], blacklist: { [FOLDER.club]: true } },
        folderpopup: {
          last: `${FOLDER.deleted}`,
          open: ['com.openexchange.messaging.rss://7843/', 'maildrive://0/all'],
        },
        vgrid: { previous: { [FOLDER.club]: '7402.7221' }, width: 300 },
      }),
    },
    { user, serviceId, id: 'io.ox/tasks', data: UNTOUCHED },
    { user, serviceId, id: 'com.example/plugin', data: '{"folderpopup":{"last":"7402"}}' },
  ]);
  await source.sql("UPDATE jsonStorage SET data = '{\"cut' WHERE cid = 7001 AND id = 'io.ox/files'");
  for (const [index, [displayName, [content]]] of Object.entries(MESSAGES).entries()) {
    const refId = await context.store.put(content);
    await context.insert('snippet', { user, id: `${7894 + index}`, displayName, accountId: 7807, refType: 1, refId });
  }
  await context.insert('snippet', { user, id: '7898', displayName: 'Bare', refType: 0, refId: '-1' });
  await context.insert('snippet', { user, id: '7899', displayName: 'Empty set', refType: 0, refId: '7849' });
  await source.sql('DELETE FROM oauthAccounts WHERE cid = 7001 AND id = 7823');
}

describe('odd settings, signatures and accounts', () => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ exportFlags: ['--include', 'all'], prepare: addOddData });
  });
  const stored = async (id) =>
    String((await move.target.values('SELECT data FROM jsonStorage WHERE user = @user AND id = ?', [id]))[0]?.[0]);
  const examples = (code) => move.report.filter((item) => item.code === code).flatMap((item) => item.examples);

  test('old forms and numbers are mapped, and the text becomes ASCII', async () => {
    const [[club, feed]] = await move.target.values(
      'SELECT folder_id + 0, account FROM subscriptions, messagingAccount WHERE user_id = @user AND user = @user',
    );
    expect(await stored('io.ox/contacts')).toBe(
      `{"note":"\\u00e4","folderview":{"open":[${club},null],"blacklist":{"${club}":true}},` +
        `"folderpopup":{"open":["com.openexchange.messaging.rss://${feed}/","maildrive://0/all"]},"vgrid":{"width":300}}`,
    );
  });

  test('settings without known IDs stay byte for byte, and unreadable ones are reported', async () => {
    expect(await stored('io.ox/tasks')).toBe(UNTOUCHED);
    expect(await stored('com.example/plugin')).toBe('{"folderpopup":{"last":"7402"}}');
    expect(examples('settings-unreadable')).toEqual(['settings "io.ox/files"']);
  });

  test.each(Object.entries(MESSAGES))('only top-level ID headers change: %s', async (name, [, expected]) => {
    const [[location, account]] = await move.target.values(
      'SELECT refId, accountId FROM snippet WHERE user = @user AND displayName = ?',
      [name],
    );
    expect([String(move.read(location)), account]).toEqual([expected, null]);
  });

  test('a signature without properties keeps -1, and an empty set gets a new ID', async () => {
    expect(
      await move.target.values('SELECT refId FROM snippet WHERE user = @user AND refType = 0 ORDER BY id'),
    ).toEqual([[expect.stringMatching(/^102\d\d$/)], ['-1'], [expect.stringMatching(/^102\d\d$/)]]);
  });

  test('an account whose grant is gone is reported', async () => {
    expect(await move.target.values('SELECT displayName FROM filestorageAccount WHERE user = @user')).toEqual([
      ['Home server'],
    ]);
    expect(examples('account-without-grant')).toEqual(['My Dropbox']);
  });

  test('the default signature of the primary address follows --email', async () => {
    const target = await sampleTarget();
    await cliJson(['import', move.archive, '--context', TARGET_CONTEXT, '--email', 'anna@target.example'], {
      on: target,
    });
    await target.sql('SET @cid = 42, @user = 9101');
    expect(await settingsOf({ target }, 'io.ox/mail')).toEqual({
      defaultSignature: { 'anna@target.example': '10602', 'anna@home.example': '' },
    });
    expect(await verification(move.archive, target)).toEqual([]);
  });

  test('verify accepts the copy and the source, and then notices changes', async () => {
    expect(await verification(move.archive, move.source, { context: SOURCE_CONTEXT })).toEqual([]);
    expect(await verification(move.archive, move.target)).toEqual([]);
    await move.target.sql("UPDATE snippet SET shared = 1 WHERE user = @user AND displayName = 'Work'");
    await move.target.sql("UPDATE genconf_attributes_strings SET value = 'x' WHERE id > 10200 AND name = 'login'");
    expect(await verification(move.archive, move.target)).toEqual([
      expect.stringMatching(/^external-accounts: configuration value .*"login" differs in value$/),
      'signatures: signature 10602 "Work" has shared 1, but should have 0',
    ]);
  });
});

describe('an edited archive', () => {
  let archive: string;
  beforeAll(async () => {
    archive = await exportSample(await sampleSource(), 'anna', ['--include', 'all']);
  });
  const edited = (kind, table, change) =>
    editArchive(archive, tempPath('edited.zip'), (editable) =>
      editable.editRows(kind, table, (rows) => Object.assign(rows.at(-1) ?? {}, change)),
    );

  test.each([
    ['signatures', 'snippet', { shared: 1 }, 'shared must be 0'],
    ['signatures', 'snippet', { refType: 2 }, 'points outside'],
    ['signatures', 'snippetAttachmentBinary', { referenceId: 'other' }, 'points outside'],
    ['signatures', 'genconf_attributes_strings', { id: 5 }, 'belongs to no signature'],
    ['external-accounts', 'genconf_attributes_bools', { id: 5 }, 'points outside'],
    [
      'ui-settings',
      'jsonStorage',
      { id: 'io.ox/tasks', data: btoa('{"folderpopup":{"last":"21"}}') },
      'folderpopup/last 21',
    ],
  ])('is invalid with %s/%s set to %j', async (kind, table, change, fault) => {
    const { code, stderr } = await runCli(['validate', await edited(kind, table, change)]);
    expect([code, stderr]).toEqual([3, expect.stringContaining(fault)]);
  });

  test("cannot reach another user's signature image", async () => {
    const target = await sampleTarget();
    await target.context(TARGET_CONTEXT).insert('snippetAttachmentBinary', { referenceId: 'theirs', data: 'theirs' });
    const reaching = await editArchive(archive, tempPath('edited.zip'), (editable) => {
      editable.editRows('signatures', 'snippetAttachment', (rows) =>
        Object.assign(rows[0] ?? {}, { referenceId: 'theirs' }),
      );
      editable.setRows('signatures', 'snippetAttachmentBinary', []);
    });
    await importSample(target, reaching);
    expect(await target.values('SELECT referenceId FROM snippetAttachment WHERE user = @user')).toEqual([
      [expect.stringMatching(/^[\da-f]{32}$/)],
    ]);
  });
});
