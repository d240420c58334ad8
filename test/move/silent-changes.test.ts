import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { inspectArchive } from '#api';
import { failureOf, problemCodes, Site } from '../safety/site.js';
import { addFolder, emptyInstallation, FOLDER_TYPE, type Installation, MODULE, type User } from '../support/index.js';

let installation: Installation;
let lastContext = 100;
beforeAll(async () => {
  installation = await emptyInstallation();
});

async function newSite(): Promise<Site> {
  return new Site(installation, (await installation.addContext({ id: ++lastContext })).id);
}

async function siteWithAnna(): Promise<[Site, User]> {
  const site = await newSite();
  return [site, await site.context.addUser({ login: 'anna' })];
}

const reportOf = async (archive: string) => (await inspectArchive({ archive })).report;

describe('a schema whose calendar OX has not migrated', () => {
  const task = "taskName LIKE '%ChronosStorageMigrationTask%'";
  test.each([
    ['has failed', `successful = 0 WHERE ${task}`, `successful = 1 WHERE ${task}`],
    [
      'has not run',
      `taskName = CONCAT('x', taskName) WHERE ${task}`,
      `taskName = SUBSTRING(taskName, 2) WHERE ${task}`,
    ],
  ])('is refused as source and as target when the task %s', async (_name, change, undo) => {
    const [source] = await siteWithAnna();
    const [archive, target] = [await source.export('anna'), await newSite()];
    await source.during(`UPDATE updateTask SET ${change}`, `UPDATE updateTask SET ${undo}`);
    for (const step of [() => source.export('anna'), () => target.import(archive, { dryRun: true })]) {
      expect(await failureOf(step())).toMatchObject({
        name: 'RefusalError',
        code: 'calendar-not-migrated',
        message: expect.stringContaining('ChronosStorageMigrationTask'),
      });
    }
  });
});

test('every unknown table that may hold rows of the user is named, however it spells its columns', async () => {
  const [source, anna] = await siteWithAnna();
  const [cid, id] = [source.id, anna.id];
  const tables = {
    by_id: ['cid INT, id INT, secret BLOB', `(${cid}, ${id}, ''), (${cid}, 99, ''), (1, ${id}, '')`],
    by_camel_case: ['contextId INT, userID BIGINT', `(${cid}, ${id}), (${cid}, ${id}), (1, ${id})`],
    by_odd_name: ['ctx INT, inhaber SMALLINT', `(${cid}, ${id})`],
    by_text_id: ['CID INT, user VARCHAR(20) CHARACTER SET latin1', `(${cid}, '${id}')`],
    by_address: ['email VARBINARY(200)', `('ANNA@context${cid}.example'), ('ben@context${cid}.example')`],
    by_login: ['context_id INT, who CHAR(20)', `(${cid}, 'anna')`],
    by_item: ['cid INT, object INT', `(${cid}, 4711)`],
    of_others: ['cid INT, user INT, amount INT', `(${cid}, 99, ${id})`],
    of_other_contexts: ['cid INT, object INT', `(1, ${id})`],
  };
  for (const [name, [columns, rows]] of Object.entries(tables))
    await source.during(`CREATE TABLE ${name} (${columns}); INSERT INTO ${name} VALUES ${rows}`, `DROP TABLE ${name}`);

  const named = (await reportOf(await source.export('anna'))).filter(({ code }) => code.startsWith('table-unknown'));
  expect(Object.fromEntries(named.map(({ subject, code, count }) => [subject, `${code} ${count}`]))).toEqual({
    by_id: 'table-unknown 1',
    by_camel_case: 'table-unknown 2',
    by_odd_name: 'table-unknown 1',
    by_text_id: 'table-unknown 1',
    by_address: 'table-unknown 1',
    by_login: 'table-unknown 1',
    by_item: 'table-unknown-unsure 1',
  });
});

describe('a new address', () => {
  test.each([
    ['user_mail_account', { primary_addr: 'anna@private.example' }],
    ['user_transport_account', { send_addr: 'anna@private.example' }],
  ] as const)('is refused when a further account in %s has it', async (table, address) => {
    const [source, anna] = await siteWithAnna();
    await source.context.insert(table, { id: 1, user: anna.id, name: 'Private', ...address });
    const [archive, target] = [await source.export('anna'), await newSite()];
    const refusal = await failureOf(target.import(archive, { email: 'Anna@Private.example' }));
    expect(problemCodes(refusal)).toEqual(['email-of-mail-account']);
    expect(refusal.message).toContain('mail account "Private"');
    expect(await target.import(archive, { email: 'anna@new.example' })).toMatchObject({ login: 'anna' });
  });

  test('that a guest holds is refused as that of a guest', async () => {
    const [source] = await siteWithAnna();
    const target = await newSite();
    await target.context.insert('user', { id: 7, mail: 'anna@new.example', guestCreatedBy: 2, contactId: 0 });
    const refusal = await failureOf(target.import(await source.export('anna'), { email: 'anna@new.example' }));
    expect(refusal.message).toContain(`is taken in context ${target.id} (guest 7, whom user 2 invited)`);
  });
});

test("the calendars of the source's resources leave the UI settings, wherever they stand", async () => {
  const [source, anna] = await siteWithAnna();
  const settings = {
    selectedFolders: ['cal://0/resource14', 'cal://0/allPublic'],
    viewOptions: { 'cal://0/resource14': { sort: 1 } },
    resources: { groups: [{ name: 'resource14', folderIds: { 'cal://0/resource15': true } }] },
  };
  const key = { user: anna.id, serviceId: 'com.openexchange.jslob.config', id: 'io.ox/calendar' };
  await source.context.insert('jsonStorage', { ...key, data: Buffer.from(JSON.stringify(settings)) });
  const [archive, target] = [await source.export('anna', { include: ['ui-settings'] }), await newSite()];
  const { report } = await target.import(archive);

  const stored = await installation.values('SELECT data FROM jsonStorage WHERE cid = ?', [target.id]);
  expect(JSON.parse(String(stored))).toEqual({
    selectedFolders: ['cal://0/allPublic'],
    viewOptions: {},
    resources: { groups: [{ name: 'resource14', folderIds: {} }] },
  });
  expect(report).toContainEqual(expect.objectContaining({ code: 'resource-calendar-setting', count: 3 }));
  expect(await target.differences(archive, 'anna')).toEqual([]);
});

test('an event whose UID a public calendar of the target has keeps it, and is reported once', async () => {
  const [[source, anna], target] = [await siteWithAnna(), await newSite()];
  const event = (id: number, uid: string, folder: number) => ({
    account: 0,
    id,
    uid,
    summary: uid,
    folder: `${folder}`,
  });
  await source.context.insert('calendar_event', [
    { ...event(1, 'party', anna.folders.calendar), series: 1 },
    { ...event(2, 'party', anna.folders.calendar), series: 1 },
    event(3, 'case', anna.folders.calendar),
    event(4, 'private', anna.folders.calendar),
  ]);
  const xenia = await target.context.addUser({ login: 'xenia' });
  const calendar = { parent: 2, module: MODULE.calendar, type: FOLDER_TYPE.public, fname: 'Company' };
  const company = await addFolder(target.context, xenia, calendar);
  await target.context.insert('calendar_event', [
    event(1, 'party', company),
    event(2, 'CASE', company),
    event(3, 'private', xenia.folders.calendar),
  ]);

  const archive = await source.export('anna');
  for (const dryRun of [true, false]) {
    const { changes } = await target.import(archive, { dryRun });
    expect(changes.filter(({ code }) => code === 'event-uid-in-public-calendar')).toMatchObject([
      { count: 1, examples: ['event 1 "party": UID party, also in the public calendar "Company"'] },
    ]);
  }
  expect(await target.differences(archive, 'anna')).toEqual([]);
});

test('a list member without a name or an address is reported by its contact', async () => {
  const [source, anna] = await siteWithAnna();
  const list = { intfield01: 50, fid: anna.folders.contacts, created_from: anna.id, changed_from: anna.id };
  await source.context.insert('prg_contacts', { ...list, field01: 'Choir', intfield02: 1, intfield07: 1 });
  await source.context.insert('prg_dlist', { intfield01: 50, intfield02: 77, intfield03: 1 });
  const report = await reportOf(await source.export('anna'));
  expect(report.find(({ code }) => code === 'list-member-one-off')?.examples).toEqual(['contact 77 in list 50']);
});

describe("the commands for OX's caches", () => {
  const wordsOf = (command = '') => execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });

  test.each([
    ['anna', '-u\nanna'],
    ['a$HOME', '-u\na$HOME'],
    ['-x', '-i\n3'],
    ["o'neil; echo ü", '-i\n3'],
  ])('enable the disabled copy %j, whatever a shell makes of its login', async (login, who) => {
    const [source, anna] = await siteWithAnna();
    await installation.sql('UPDATE user SET mailEnabled = 0 WHERE cid = ? AND id = ?', [source.id, anna.id]);
    const target = await newSite();
    const { commands } = await target.import(await source.export('anna'), { login });
    expect(commands.map(({ code, needed }) => [code, needed])).toEqual([
      ['group-cache', false],
      ['enable', true],
    ]);
    expect(wordsOf(commands[1]?.command)).toBe(`changeuser\n-c\n${target.id}\n${who}\n--mailenabled\ntrue\n`);
  });

  test('are none after a dry run', async () => {
    const [source] = await siteWithAnna();
    expect((await (await newSite()).import(await source.export('anna'), { dryRun: true })).commands).toEqual([]);
  });
});
