import { inflateSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  ALARM,
  addDriveFile,
  addFolder,
  archiveEntries,
  asciiJson,
  CONTACT,
  cliJson,
  exportSample,
  extended,
  FILE,
  FOLDER,
  MAIL_ACCOUNT,
  type Move,
  moveUser,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  USER,
} from '../support/index.js';

const GONE_FOLDER = 7499;
const urn = (entity) => `urn:uuid:00001b59-0000-${entity.toString(16)}-00fc-c0e11e000001`;

async function addOrphans(source) {
  const context = source.context(SOURCE_CONTEXT);
  const anna = await context.user('anna');
  await addFolder(context, anna, { fuid: 7450, parent: GONE_FOLDER, module: 3, fname: 'No permission' });
  await source.sql('DELETE FROM oxfolder_permissions WHERE cid = ? AND fuid = 7450', [SOURCE_CONTEXT]);
  await context.insert('prg_contacts', [
    { intfield01: 7250, fid: 7450, created_from: USER.anna },
    { intfield01: 7251, fid: GONE_FOLDER, created_from: USER.anna },
    { intfield01: 7252, fid: GONE_FOLDER, created_from: USER.bob },
  ]);
  await addDriveFile(context, anna, { id: 7750, name: 'lost.txt', folder_id: GONE_FOLDER, versions: ['abc'] });
  await context.insert('calendar_event', { account: 0, id: 7530, user: USER.anna, createdBy: USER.anna });
  await context.insert('infostore_document', { infostore_id: FILE.bobs, version_number: 9, created_by: USER.anna });
}

async function addOddEvents(source) {
  const context = source.context(SOURCE_CONTEXT);
  const day = '20240605T080000Z';
  const hers = { account: 0, user: USER.anna, createdBy: USER.anna };
  await context.insert('calendar_event', [
    { ...hers, id: 7531, series: 7531, summary: 'Series with a stranger', rrule: 'FREQ=DAILY' },
    { account: 0, user: USER.bob, id: 7532, series: 7531, recurrence: day },
    { ...hers, id: 7533, series: 7533, summary: 'Series with twins', rrule: 'FREQ=DAILY', overriddenDate: day },
    { ...hers, id: 7534, series: 7533, recurrence: day },
    { account: 0, user: USER.bob, id: 7535, series: 7533, recurrence: day },
    { ...hers, id: 7536, summary: 'Guests by ID' },
  ]);
  const person = { account: 0, cuType: 'INDIVIDUAL' };
  const anna = { ...person, entity: USER.anna, uri: urn(USER.anna), folder: String(FOLDER.calendar) };
  await context.insert('calendar_attendee', [
    ...[7531, 7533, 7534, 7536].map((event) => ({ ...anna, event })),
    { ...person, event: 7536, entity: -5, uri: urn(USER.bob) },
    { ...person, event: 7536, entity: -6, uri: 'mailto:Anna@source.example' },
    { ...person, event: 7536, entity: -7, uri: urn(USER.deleted) },
  ]);
  const internalConfig = asciiJson({ name: 'Club', caching: { lockedForUpdateBy: USER.anna }, lastError: {} });
  await context.insert('calendar_account', { id: 7865, user: USER.anna, provider: 'caldav', internalConfig });
  await context.insert('calendar_event', { account: 7865, id: 1, user: USER.anna });
}

async function addOddSettings(source) {
  const store = (id, data) =>
    source.sql(
      "REPLACE INTO jsonStorage (cid, user, serviceId, id, data) VALUES (?, ?, 'com.openexchange.jslob.config', ?, ?)",
      [SOURCE_CONTEXT, USER.anna, id, data],
    );
  const mail = [`default${MAIL_ACCOUNT.unified}.INBOX.default${MAIL_ACCOUNT.imap}.INBOX`];
  await store('io.ox/core', JSON.stringify({ favorites: { mail, contacts: [`u:${USER.bob}`] } }));
  await store('io.ox/tasks', Buffer.from('{"label":"Grün"}', 'latin1'));
}

describe('a user with stray rows', () => {
  let move: Move;
  const reported = (code) => move.report.filter((item) => item.code === code).flatMap(({ examples }) => examples);
  const settings = async (id) => {
    const query = 'SELECT CAST(data AS CHAR) FROM jsonStorage WHERE cid = @cid AND user = @user AND id = ?';
    return JSON.parse(String(await move.target.values(query, [id])));
  };

  beforeAll(async () => {
    move = await moveUser({
      exportFlags: ['--include', 'all'],
      async prepare(source) {
        await addOrphans(source);
        await addOddEvents(source);
        await addOddSettings(source);
        const context = source.context(SOURCE_CONTEXT);
        await source.sql("UPDATE prg_contacts SET field65 = 'live@example.org' WHERE cid = ? AND intfield01 = ?", [
          SOURCE_CONTEXT,
          CONTACT.public,
        ]);
        const member = { intfield01: CONTACT.list, intfield02: CONTACT.public, intfield03: 1 };
        await context.insert('prg_dlist', { ...member, field01: 'No address', field04: '', uuid: Buffer.alloc(16, 9) });
        for (let fuid = 7950; fuid < 7980; fuid++) {
          await addFolder(context, { id: USER.anna }, { fuid, parent: FOLDER.myFiles, module: 8, fname: `f${fuid}` });
          await context.insert('oxfolder_permissions', { fuid, permission_id: USER.bob, fp: 2 });
        }
        // An empty folder of someone whose filestore cannot be found.
        await addFolder(context, { id: USER.frank }, { fuid: 7451, parent: FOLDER.myFiles, module: 8, fname: 'Empty' });
        await source.sql('UPDATE user SET filestore_owner = ? WHERE cid = ? AND id = ?', [
          USER.deleted,
          SOURCE_CONTEXT,
          USER.frank,
        ]);
      },
    });
  });

  test('verifies', async () => {
    const verify = ['verify', move.archive, '--context', TARGET_CONTEXT, '--user', 'anna'];
    expect(await cliJson(verify, { on: move.target })).toMatchObject({ equal: true });
  });

  test('is told of what has lost its folder or its permission', () => {
    expect(reported('orphan-folder')).toContain('folder 7450 "No permission"');
    expect(reported('orphan-item').sort()).toEqual(['contact 7251 in folder 7499', 'file 7750 in folder 7499']);
    expect(reported('event-not-attended')).toEqual(['event 7504', 'event 7530']);
    expect(reported('item-in-foreign-folder')).toEqual(
      expect.arrayContaining(['contact 7250 in folder 7450', `version ${FILE.bobs}/9`]),
    );
  });

  test('is told of every share, however many', () => {
    expect(reported('share-with-user').filter((share) => /^folder 79[5-7]/.test(share))).toHaveLength(30);
  });

  test('keeps the occurrences that a stray exception names', async () => {
    expect(
      await move.target.values(
        "SELECT summary, overriddenDate, exDate FROM calendar_event WHERE cid = @cid AND summary LIKE 'Series with%' ORDER BY id",
      ),
    ).toEqual([
      ['Series with a stranger', null, null],
      ['Series with twins', '20240605T080000Z', null],
    ]);
  });

  test('has each attendee once, and none under an ID of the source', async () => {
    expect(
      await move.target.values('SELECT entity, uri FROM calendar_attendee WHERE cid = @cid AND event = ? ORDER BY 1', [
        await move.id('event', 'Guests by ID'),
      ]),
    ).toEqual([
      [-5, 'mailto:bob@source.example'],
      [9101, 'mailto:anna@source.example'],
    ]);
    expect(reported('duplicate-attendee')).toContain('anna@source.example in event 7536');
    expect(reported('attendee-without-address')).toContain('individual -7 in event 7536');
  });

  test("gets a plug-in's calendar without its cache state, and is told of its events", async () => {
    expect(
      await move.target.values(
        "SELECT CAST(internalConfig AS CHAR) FROM calendar_account WHERE cid = @cid AND provider = 'caldav'",
      ),
    ).toEqual([['{"name":"Club"}']]);
    expect(move.report).toContainEqual(expect.objectContaining({ code: 'event-of-unknown-provider', count: 1 }));
  });

  test('keeps the address of a list member that only the contact had', async () => {
    expect(
      await move.target.values("SELECT field04, intfield02 FROM prg_dlist WHERE cid = @cid AND field01 = 'No address'"),
    ).toEqual([['live@example.org', null]]);
  });

  test("has favourites without the source's IDs, whatever the mail separator", async () => {
    expect((await settings('io.ox/core')).favorites).toEqual({
      mail: ['default10104.INBOX.default10101.INBOX'],
      contacts: [],
    });
  });

  test('keeps settings in Latin-1', async () => {
    expect(await settings('io.ox/tasks')).toEqual({ label: 'Grün' });
  });
});

test('an export says so where the folders are too many to search for orphans', async () => {
  const source = await sampleSource();
  const digits =
    '(SELECT 0 AS d UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6)';
  await source.sql(
    `INSERT INTO oxfolder_tree (cid, fuid, parent, fname, module, type, creating_date, created_from, changing_date,
       changed_from, permission_flag, subfolder_flag, default_flag)
     SELECT ?, CONCAT(1, a.d, b.d, c.d, d.d, e.d, f.d), ?, '', 3, 1, 0, ?, 0, ?, 1, 0, 0
     FROM ${[...'abcdef'].map((name) => `${digits} AS ${name}`)} LIMIT 100000`,
    [SOURCE_CONTEXT, GONE_FOLDER, USER.bob, USER.bob],
  );
  const { items } = JSON.parse(String((await archiveEntries(await exportSample(source)))['report.json']));
  expect(items.filter(({ code }) => code.startsWith('orphan')).map(({ code }) => code)).toEqual([
    'orphans-not-searched',
    'orphan-folder',
  ]);
});

test('--email reaches the recipient of an alarm', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  await source.sql(
    "UPDATE calendar_alarm SET action = 'EMAIL', extendedProperties = ? WHERE cid = ? AND account = 0 AND id = ?",
    [extended({ SUMMARY: 'Zähne', ATTENDEE: 'mailto:anna@source.example' }), SOURCE_CONTEXT, ALARM.dentist],
  );
  const place = [await exportSample(source), '--context', TARGET_CONTEXT];
  const { userId } = await cliJson(['import', ...place, '--email', 'new@target.example'], { on: target });
  const stored = await target.values('SELECT extendedProperties FROM calendar_alarm WHERE user = ?', [userId]);
  expect(stored.flatMap(([bytes]) => (bytes ? String(inflateSync(bytes.subarray(1))) : []))).toContain(
    '[{"name":"SUMMARY","value":"Z\\u00e4hne"},{"name":"ATTENDEE","value":"mailto:new@target.example"}]',
  );
  expect(await cliJson(['verify', ...place, '--user', 'anna'], { on: target })).toMatchObject({ equal: true });
});
