import { beforeAll, describe, expect, test } from 'vitest';
import {
  cliJson,
  encrypted,
  type Move,
  moveUser,
  NOT_HERS,
  PNG,
  rowsOnlyIn,
  SCHEMA_VERSIONS,
  SOURCE_CONTEXT,
  snapshot,
  TARGET_CONTEXT,
} from '../support/index.js';
import { settingsOf, verification } from './copy.js';

describe.each(SCHEMA_VERSIONS)('with --include all in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version, exportFlags: ['--include', 'all'] });
  });
  const values = (query, parameters) => move.target.values(query, parameters);
  const folder = (name) => move.id('folder', name);
  const findings = (code) => move.report.filter((item) => item.code === code);
  const configuration = (id) =>
    values('SELECT name, value FROM genconf_attributes_strings WHERE id = ? ORDER BY 1', [id]);

  test('favourites and hidden folders point at the new objects, and unknown settings stay', async () => {
    const [imap, unified] = [await move.id('mailAccount', 'Privat 📬'), await move.id('mailAccount', 'Unified Mail')];
    const projects = await folder('Projects');
    expect(await settingsOf(move, 'io.ox/core')).toEqual({
      greeting: 'Grüß dich 👋',
      refreshInterval: 21,
      favorites: {
        mail: ['default0/INBOX', `default${imap}/INBOX/Lists`, `default${unified}/INBOX/default${imap}/INBOX`],
        contacts: ['6', `con://0/${await folder('Rowing club')}`],
        chronos: [`cal://0/${await folder('Holidays 🏖️')}`, `cal://${await move.id('calendarAccount', 'ical')}/0`],
        infostore: [
          `${projects}`,
          `dropbox://${await move.id('fileAccount', 'My Dropbox')}/Photos`,
          'virtual/favorites/infostore',
        ],
      },
      favoriteFiles: { infostore: [{ id: `${projects}/10001`, folder_id: `${projects}` }] },
      'folder/hidden': { [await folder('Collected addresses')]: true },
    });
  });

  test('the default signature, view options and portal widgets point at the new objects', async () => {
    const lists = `default${await move.id('mailAccount', 'Privat 📬')}/INBOX/Lists`;
    expect(await settingsOf(move, 'io.ox/mail')).toEqual({
      defaultSignature: `${await move.id('snippet', 'Private')}`,
      defaultReplyForwardSignature: '',
      viewOptions: { [lists]: { sort: 610, order: 'desc' } },
    });
    const [[pictures]] = await values('SELECT folder_id FROM infostore WHERE id = 10002');
    const [[list, contacts]] = await values(
      'SELECT intfield01, fid FROM prg_contacts WHERE intfield01 > 9200 AND intfield02 > 0',
    );
    expect((await settingsOf(move, 'io.ox/portal')).widgets.user).toEqual({
      stickyfile_0: { type: 'stickyfile', props: { id: `${pictures}/10002`, folder_id: `${pictures}` } },
      stickycontact_0: { type: 'stickycontact', props: { id: list, folder_id: `${contacts}` } },
      stickymail_0: { type: 'stickymail', props: { id: '42', folder_id: lists } },
    });
  });

  test('the stored JSON is ASCII', async () => {
    const [[data]] = await values("SELECT data FROM jsonStorage WHERE user = @user AND id = 'io.ox/core'");
    expect(String(data)).toContain('"greeting":"Gr\\u00fc\\u00df dich \\ud83d\\udc4b"');
  });

  test('entries that point at things not copied are reported', () => {
    expect(findings('stale-reference').find(({ subject }) => subject === 'jsonStorage.data')?.examples).toEqual(
      [
        'favorites/contacts 7412',
        'favorites/chronos cal://0/7411',
        'favoriteFiles/infostore/id 7414/7710',
        'favoriteFiles/infostore/folder_id 7414',
        'folder/hidden 7413',
      ].map((entry) => `settings "io.ox/core": ${entry}`),
    );
    expect(findings('window-state')).toMatchObject([{ examples: ['io.ox/core: savepoints'] }]);
  });

  test('a signature in the filestore keeps its image, and has the new IDs in its headers', async () => {
    const [[id, account, location, size]] = await values(
      "SELECT id, accountId, refId, size FROM snippet WHERE user = @user AND displayName = 'Private'",
    );
    const [[original]] = await move.source.values("SELECT refId FROM snippet WHERE cid = 7001 AND id = '7891'");
    const rest = String(move.source.context(SOURCE_CONTEXT).store.read(original)).split('\r\n').slice(3);
    expect([id, account]).toEqual(['10601', await move.id('mailAccount', 'Privat 📬')]);
    expect(String(move.read(location)).split('\r\n')).toEqual([
      'createdby: 9101',
      `accountid: ${account}`,
      'id: 10601',
      ...rest,
    ]);
    expect(size).toBe(move.read(location).length);
  });

  test('a signature in the database keeps its text, image and properties, and is no longer shared', async () => {
    const [[id, shared, properties]] = await values(
      "SELECT id, shared, refId FROM snippet WHERE user = @user AND displayName = 'Work'",
    );
    const [[key, image]] = await values(
      'SELECT referenceId, data FROM snippetAttachment JOIN snippetAttachmentBinary USING (cid, referenceId) WHERE user = @user',
    );
    expect([id, shared, image]).toEqual(['10602', 0, PNG]);
    expect(await values('SELECT id, content FROM snippetContent WHERE user = @user')).toEqual([
      [10602, `<p>Kind regards <img src="cid:${key}"></p>`],
    ]);
    expect(await values('SELECT json FROM snippetMisc WHERE user = @user')).toEqual([['{"insertion":"above"}']]);
    expect(await configuration(properties)).toEqual([['style', 'formal']]);
    expect(findings('signature-unshared')).toMatchObject([{ examples: ['signature 7892 "Work"'] }]);
  });

  test('file storage and messaging accounts arrive with their configuration and grants', async () => {
    const [[webdav], [dropbox]] = await values(
      'SELECT confId FROM filestorageAccount WHERE user = @user ORDER BY displayName',
    );
    expect(await configuration(dropbox)).toEqual([['account', `${await move.id('oauth', 'Dropbox grant')}`]]);
    expect(await configuration(webdav)).toEqual([
      ['login', 'anna.dav'],
      ['password', encrypted('webdav password')],
      ['url', 'https://dav.home.example/'],
    ]);
    expect(await values('SELECT name, value FROM genconf_attributes_bools WHERE id = ?', [webdav])).toEqual([
      ['verify', 1],
    ]);
    const [[account, feed]] = await values('SELECT account, confId FROM messagingAccount WHERE user = @user');
    expect([account, await configuration(feed)]).toEqual([feed, [['url', 'https://news.example.com/feed.xml']]]);
    expect(await values('SELECT COUNT(*) FROM oauthAccounts WHERE user = @user')).toEqual([[5]]);
  });

  test('a subscription fills the new folder, and one of a public folder is reported', async () => {
    const subscriptions = await values('SELECT folder_id, configuration_id FROM subscriptions WHERE user_id = @user');
    expect(subscriptions).toEqual([[`${await folder('Rowing club')}`, expect.any(Number)]]);
    expect(await configuration(subscriptions[0][1])).toEqual([
      ['account', `${await move.id('oauth', 'Contacts grant')}`],
    ]);
    expect(findings('subscription-of-foreign-folder')).toMatchObject([{ count: 1 }]);
  });

  test("nothing of other people arrives, and nothing of the target's changes", async () => {
    const { filestore_usage: _, ...added } = await move.newRows();
    expect(JSON.stringify(added)).not.toContain(NOT_HERS);
    expect(
      Object.keys(rowsOnlyIn(move.targetBefore, await snapshot(move.target, { sequences: false }))),
    ).not.toContainEqual(expect.stringMatching(/^(snippet|genconf|jsonStorage|subscriptions)/));
    expect(findings('kind-not-included')).toEqual([]);
  });

  test('verify finds the copy and the source equal to the archive', async () => {
    expect(await verification(move.archive, move.target)).toEqual([]);
    expect(await verification(move.archive, move.source, { context: SOURCE_CONTEXT })).toEqual([]);
  });

  test('the same archive goes into the same context again', async () => {
    const names = ['--login', 'anna2', '--email', 'anna2@target.example', '--display-name', 'Anna Two'];
    // A phone can be the second factor of one user only.
    if (version === '8.19') await move.target.sql('DELETE FROM multifactor_sms_device WHERE user = @user');
    await cliJson(['import', move.archive, '--context', TARGET_CONTEXT, ...names], { on: move.target });
    expect(await verification(move.archive, move.target, { user: 'anna2' })).toEqual([]);
    expect(await values('SELECT COUNT(DISTINCT referenceId) FROM snippetAttachment WHERE user > 9100')).toEqual([[2]]);
  });
});
