import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { failureOf, type Site, type SmallWorld, smallWorld } from '../safety/site.js';
import { addDriveFile, addFolder, cliJson, MODULE } from '../support/index.js';

let world: SmallWorld;
let logins = 0;
beforeAll(async () => {
  world = await smallWorld();
});

/** A new source user, and a new context with Xenia. `prepare` gives both their data. */
async function merge(prepare, { xenia: xeniaOptions = {}, importing = {} } = {}) {
  const target: Site = await world.newTarget();
  const anna = await world.source.context.addUser({ login: `anna${++logins}` });
  const xenia = await target.context.addUser({ login: 'xenia', ...xeniaOptions });
  await prepare({ context: world.source.context, user: anna }, { context: target.context, user: xenia });
  const archive = await world.source.export(anna.login, { include: ['all'] });
  const result = await target.import(archive, { into: 'xenia', ...importing });
  const differences = () => target.differences(archive, 'xenia', { stateDir: target.stateDir });
  expect(await differences()).toEqual([]);
  expect((await target.usage()).filter(({ agrees }) => !agrees)).toEqual([]);
  return {
    target,
    xenia,
    result,
    differences,
    values: (query) => world.installation.values(query, [target.id]),
    told: (code) => result.changes.filter((item) => item.code === code).flatMap(({ examples }) => examples),
  };
}

const addFile = ({ context, user }, name, ...versions) => addDriveFile(context, user, { name, versions });
const addBook = ({ context, user }, fname) => addFolder(context, user, { fname, parent: 1, module: MODULE.contacts });
const authors = ({ id }) => ({ created_from: id, changed_from: id });

async function addContact({ context, user }, row) {
  const intfield01 = await context.nextId('contact');
  await context.insert('prg_contacts', { ...authors(user), intfield01, fid: user.folders.contacts, ...row });
  return intfield01;
}

async function addTask({ context, user }, row) {
  const id = await context.nextId('task');
  await context.insert('task', { ...authors(user), id, ...row });
  await context.insert('task_folder', { id, folder: user.folders.tasks, user: user.id });
}

let eventIds = 0;
async function addEvent({ context, user }, row) {
  const id = ++eventIds;
  await context.insert('calendar_event', { account: 0, id, user: user.id, timestamp: 1, ...row });
  const attendee = { entity: user.id, uri: `mailto:${user.email}`, folder: `${user.folders.calendar}` };
  if (!row.folder) await context.insert('calendar_attendee', { ...attendee, account: 0, event: id });
  return id;
}

const CURRENT_NAMES = `SELECT filename FROM infostore i JOIN infostore_document d
  ON d.cid = i.cid AND d.infostore_id = i.id AND d.version_number = i.version WHERE i.cid = ? ORDER BY i.id`;

test('a file with a taken name is skipped if its bytes are the same, and else numbered', async () => {
  const { values, told, result } = await merge(async (anna, xenia) => {
    for (const name of ['same.txt', 'Other.txt', 'other (1).txt', 'history.txt', 'élan.txt'])
      await addFile(xenia, name, 'xenia');
    await addFile(anna, 'SAME.txt', 'xenia');
    await addFile(anna, 'other.txt', 'anna!');
    await addFile(anna, 'history.txt', 'older', 'xenia');
    await addFile(anna, 'elan.txt', 'anna');
  });
  expect((await values(CURRENT_NAMES)).flat().slice(5)).toEqual(['other (2).txt', 'elan.txt']);
  expect(told('already-there')).toEqual([expect.stringContaining('"SAME.txt"')]);
  expect(told('skipped-for-existing')).toEqual([expect.stringContaining('"history.txt"')]);
  expect(told('file-renamed')).toEqual([expect.stringContaining('other (2).txt')]);
  expect(result).toMatchObject({ files: 2, fileBytes: 9 });
});

test("a file is not skipped for one that the target's store has lost", async () => {
  const { values } = await merge(async (anna, xenia) => {
    await addFile(anna, 'a.txt', 'same');
    await addFile(xenia, 'a.txt', 'same');
    await addFile(xenia, 'b.txt', 'evidence');
    const [[location]] = await world.installation.values(
      "SELECT file_store_location FROM infostore_document WHERE cid = ? AND filename = 'a.txt'",
      [xenia.context.id],
    );
    rmSync(join(world.installation.filestore, xenia.context.store.name, location));
    await world.installation.sql('UPDATE filestore_usage SET used = used - 4 WHERE cid = ?', [xenia.context.id]);
  });
  expect((await values(CURRENT_NAMES)).flat()).toEqual(['a.txt', 'b.txt', 'a (1).txt']);
});

test("Drive files go to the user's own store, and add to its usage", async () => {
  const { values, xenia } = await merge(
    async (anna, xenia) => {
      await addFile(xenia, 'hers.txt', '12345');
      await addFile(anna, 'new.txt', '123');
    },
    { xenia: { filestore: 'personal' } },
  );
  expect(await values('SELECT user, used FROM filestore_usage WHERE cid = ? ORDER BY user')).toEqual([
    [0, 0],
    [xenia.id, 8],
  ]);
});

test('a full personal store refuses the import, and says whose quota it is', async () => {
  const target = await world.newTarget();
  const { id } = await target.context.addUser({ login: 'xenia', filestore: 'personal' });
  await world.installation.sql('UPDATE user SET quota_max = 1000 WHERE cid = ? AND id = ?', [target.id, id]);
  const before = await target.state();
  expect(await failureOf(target.import(world.archives.connie, { into: 'xenia' }))).toMatchObject({
    code: 'quota-exceeded',
  });
  expect(await target.state()).toEqual(before);
});

test('a folder joins its namesake, unless that is shared or of another module', async () => {
  const { values, told } = await merge(async (anna, xenia) => {
    await addContact(anna, { fid: await addBook(anna, 'friends'), field01: 'Joined' });
    await addContact(anna, { fid: await addBook(anna, 'Team'), field01: 'Not for the admin' });
    await addBook(xenia, 'Friends');
    await xenia.context.insert('oxfolder_permissions', {
      fuid: await addBook(xenia, 'Team'),
      permission_id: 2,
      fp: 2,
      orp: 4,
    });
    await addFolder(anna.context, anna.user, {
      fname: 'Sub',
      parent: anna.user.folders.contacts,
      module: MODULE.contacts,
    });
    await addFolder(xenia.context, xenia.user, {
      fname: 'Sub',
      parent: xenia.user.folders.contacts,
      module: MODULE.tasks,
    });
  });
  expect(
    await values(`SELECT field01, fname FROM prg_contacts c JOIN oxfolder_tree f ON f.cid = c.cid AND f.fuid = c.fid
      WHERE c.cid = ? AND fid <> 6 ORDER BY field01`),
  ).toEqual([
    ['Joined', 'Friends'],
    ['Not for the admin', 'Team (1)'],
  ]);
  expect(told('folder-renamed')).toEqual([expect.stringContaining('Team (1)'), expect.stringContaining('Sub (1)')]);
});

test('a shared default folder keeps its permissions, and the result says who sees the new items', async () => {
  const { values, told, xenia } = await merge((_, { context, user }) =>
    context.insert('oxfolder_permissions', { fuid: user.folders.calendar, permission_id: 2, fp: 2, orp: 4 }),
  );
  expect(
    await values(
      `SELECT permission_id FROM oxfolder_permissions WHERE cid = ? AND fuid = ${xenia.folders.calendar} ORDER BY 1`,
    ),
  ).toEqual([[2], [xenia.id]]);
  expect(told('merged-into-share')).toHaveLength(1);
});

test('a media folder that the account lacks arrives as an ordinary one, with all below it', async () => {
  const { values } = await merge(async ({ context, user }, xenia) => {
    const [[documents]] = await world.installation.values(
      'SELECT fuid FROM oxfolder_tree WHERE cid = 1 AND created_from = ? AND type = 21 AND default_flag = 1',
      [user.id],
    );
    await addFolder(context, user, { fname: 'Tax', parent: documents, module: MODULE.drive, type: 21 });
    await world.installation.sql(
      'UPDATE oxfolder_tree SET type = 2, default_flag = 0 WHERE cid = ? AND type BETWEEN 20 AND 24',
      [xenia.context.id],
    );
  });
  expect(await values('SELECT fname FROM oxfolder_tree WHERE cid = ? AND type BETWEEN 20 AND 24')).toEqual([]);
  expect(await values("SELECT type FROM oxfolder_tree WHERE cid = ? AND fname = 'Tax'")).toEqual([[2]]);
});

test('an event whose UID the user or a public calendar has is skipped with its whole series', async () => {
  const { values, told } = await merge(async (anna, xenia) => {
    const series = await addEvent(anna, {
      uid: 'weekly',
      summary: 'Anna weekly',
      series: eventIds + 1,
      rrule: 'FREQ=WEEKLY',
    });
    await addEvent(anna, { uid: 'weekly', summary: 'Anna moved', series, recurrence: '20240603T100000Z' });
    await addEvent(anna, { uid: 'same', summary: 'Same' });
    await addEvent(anna, { uid: 'public', summary: 'Anna public' });
    await addEvent(anna, { uid: 'SAME', summary: 'New' });
    await addEvent(xenia, { uid: 'weekly', summary: 'Xenia weekly' });
    await addEvent(xenia, { uid: 'same', summary: 'Same' });
    const folder = await addFolder(
      xenia.context,
      { id: 2 },
      { fname: 'All', parent: 2, module: MODULE.calendar, type: 2 },
    );
    await addEvent(xenia, { uid: 'public', summary: 'Public', folder: String(folder), user: null });
  });
  expect((await values('SELECT summary FROM calendar_event WHERE cid = ? ORDER BY id')).flat()).toEqual([
    'Xenia weekly',
    'Same',
    'Public',
    'New',
  ]);
  expect(told('skipped-for-existing').map((text) => /"(.*)"/.exec(text)[1])).toEqual([
    'Anna weekly',
    'Anna moved',
    'Anna public',
  ]);
  expect(told('already-there')).toEqual([expect.stringContaining('"Same"')]);
});

test("a task with the UID of the user's own is skipped, and one with a colleague's gets a new UID", async () => {
  const { values } = await merge(async (anna, xenia) => {
    await addTask(anna, { uid: 'own', title: 'Anna own' });
    await addTask(anna, { uid: 'colleague', title: 'Anna other' });
    await addTask(xenia, { uid: 'own', title: 'Xenia own' });
    await addTask(
      { context: xenia.context, user: xenia.context.user('oxadmin') },
      { uid: 'colleague', title: 'Admin' },
    );
  });
  expect(await values('SELECT title, uid FROM task WHERE cid = ? ORDER BY id')).toEqual([
    ['Xenia own', 'own'],
    ['Admin', 'colleague'],
    ['Anna other', expect.stringMatching(/^[0-9a-f-]{36}$/)],
  ]);
});

test("lists and use counts follow a skipped contact to the user's own", async () => {
  let hers: number;
  const { values } = await merge(async (anna, xenia) => {
    hers = await addContact(xenia, { uid: 'kim', field01: 'Kim' });
    const kim = await addContact(anna, { uid: 'kim', field01: 'Kim' });
    const list = await addContact(anna, { field01: 'List', intfield07: 1, intfield02: 1 });
    await anna.context.insert('prg_dlist', {
      intfield01: list,
      intfield02: kim,
      intfield03: 1,
      field04: 'kim@example.com',
    });
    for (const [{ context, user }, object, value] of [
      [anna, kim, 3],
      [xenia, hers, 4],
    ]) {
      await context.insert('object_use_count', { user: user.id, folder: user.folders.contacts, object, value });
    }
  });
  expect(await values('SELECT intfield02 FROM prg_dlist WHERE cid = ?')).toEqual([[hers]]);
  expect(await values('SELECT object, value FROM object_use_count WHERE cid = ?')).toEqual([[hers, 7]]);
});

test('the own contact keeps what it says, and its empty fields are filled', async () => {
  const { values, xenia, told } = await merge(async (anna, xenia) => {
    const set = ({ context, user }, fields) =>
      world.installation.sql(`UPDATE prg_contacts SET ${fields} WHERE cid = ? AND userid = ?`, [context.id, user.id]);
    await set(anna, "field43 = '111', field53 = '222'");
    await set(xenia, "field43 = '999'");
  });
  expect(
    await values(`SELECT field43, field53, field65 FROM prg_contacts WHERE cid = ? AND userid = ${xenia.id}`),
  ).toEqual([['999', '222', xenia.email]]);
  expect(told('own-contact-kept')).toEqual([expect.stringContaining('field43')]);
});

test('no two mail accounts end up with one address', async () => {
  const { values, xenia } = await merge(async (anna, xenia) => {
    const add = async ({ context, user }, primary_addr, name) => {
      const account = {
        user: user.id,
        id: await context.nextId('mail_service'),
        name,
        url: `imap://${name}.example`,
        login: name,
      };
      await context.insert('user_mail_account', { ...account, primary_addr });
      await context.insert('user_transport_account', { ...account, send_addr: primary_addr });
    };
    await add(xenia, 'club@example.com', 'hers');
    await add(anna, 'Club@example.com', 'twice');
    await add(anna, xenia.user.email, 'primary');
    await add(anna, 'new@example.com', 'new');
  });
  for (const table of ['user_mail_account', 'user_transport_account']) {
    expect(
      await values(`SELECT name FROM ${table} WHERE cid = ? AND user = ${xenia.id} AND id > 0 ORDER BY id`),
    ).toEqual([['hers'], ['new']]);
  }
});

test('the OAuth grant of a skipped mail account arrives, and verifies', async () => {
  const addAccount = ({ context, user }, row = {}) =>
    context.insert('user_mail_account', {
      id: 1,
      user: user.id,
      name: 'Club',
      primary_addr: 'club@example.org',
      ...row,
    });
  const { values } = await merge(async (anna, xenia) => {
    await anna.context.insert('oauthAccounts', { id: 77, user: anna.user.id, displayName: 'Club grant' });
    await addAccount(anna, { oauth: 77 });
    await addAccount(xenia);
  });
  expect(await values('SELECT displayName FROM oauthAccounts WHERE cid = ?')).toEqual([['Club grant']]);
  expect(await values('SELECT oauth FROM user_mail_account WHERE cid = ? AND id > 0')).toEqual([[null]]);
});

test('settings are taken, in one row each, and configuration and second factors are not', async () => {
  const { values, xenia, result } = await merge(async (anna, xenia) => {
    for (const [{ context, user }, value] of [
      [anna, 'anna'],
      [xenia, 'xenia'],
    ]) {
      await context.insert('user_attribute', [
        { id: user.id, name: 'config/com.example.limit', value },
        { id: user.id, name: value === 'anna' ? 'Theme' : 'theme', value },
      ]);
      await world.installation.sql('DELETE FROM user_setting_server WHERE cid = ? AND user = ?', [context.id, user.id]);
      await context.insert('user_setting_server', { user: user.id, folderTree: value.length });
    }
    await anna.context.insert('multifactor_totp_device', {
      user: anna.user.id,
      id: 'phone',
      name: 'Phone',
      secret: 'S',
      enabled: 1,
    });
    await world.installation.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE cid = 1 AND id = ?", [anna.user.id]);
  });
  expect(
    await values(
      "SELECT value FROM user_attribute WHERE cid = ? AND name IN ('theme', 'config/com.example.limit') ORDER BY name",
    ),
  ).toEqual([['xenia'], ['anna']]);
  expect(await values(`SELECT folderTree FROM user_setting_server WHERE cid = ? AND user = ${xenia.id}`)).toEqual([
    [4],
  ]);
  expect(await values(`SELECT timeZone FROM user WHERE cid = ? AND id = ${xenia.id}`)).toEqual([['Asia/Tokyo']]);
  expect(await values('SELECT id FROM multifactor_totp_device WHERE cid = ?')).toEqual([]);
  expect(result.changes).toContainEqual(expect.objectContaining({ code: 'second-factor-not-added', impact: 'redo' }));
});

test('sync clients see the new items, and the folders that hold them', async () => {
  const start = Date.now();
  const { values, xenia } = await merge(async (anna) => {
    await addContact(anna, { field01: 'Kim' });
    await addTask(anna, { title: 'Pack' });
    await addEvent(anna, { summary: 'Lunch' });
    await addFile(anna, 'a.txt', 'a');
  });
  for (const query of [
    'SELECT changing_date FROM prg_contacts WHERE cid = ? AND fid <> 6',
    'SELECT last_modified FROM task WHERE cid = ?',
    'SELECT timestamp FROM calendar_event WHERE cid = ?',
    'SELECT last_modified FROM infostore WHERE cid = ?',
    `SELECT changing_date FROM oxfolder_tree WHERE cid = ? AND fuid = ${xenia.folders.calendar}`,
  ]) {
    expect(Number(await values(query))).toBeGreaterThanOrEqual(start);
  }
});

test("verify passes over the user's own data, and finds what is missing of the archive's", async () => {
  const { target, xenia, differences, values } = await merge(async (anna, xenia) => {
    for (const side of [anna, xenia]) await addContact(side, { uid: 'kim', field01: 'Kim' });
    await addContact(anna, { field01: 'Only Anna' });
    await world.installation.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE cid = 1 AND id = ?", [anna.user.id]);
  });
  await addContact({ context: target.context, user: xenia }, { field01: 'Later' });
  expect(await differences()).toEqual([]);
  await values("DELETE FROM prg_contacts WHERE cid = ? AND field01 IN ('Kim', 'Only Anna')").catch(() => {});
  await values("UPDATE user SET timeZone = 'UTC' WHERE cid = ?").catch(() => {});
  expect(await differences()).toEqual([
    expect.stringContaining('Only Anna'),
    expect.stringContaining('timeZone'),
    expect.stringContaining('stands in for one of the archive'),
  ]);
});

test('a clash that arises while the files are written ends the import, and leaves nothing of it', async () => {
  const target = await world.newTarget();
  const user = await target.context.addUser({ login: 'xenia' });
  let state: object;
  const onJournal = async () => {
    await addTask({ context: target.context, user }, { uid: 'shared-uid', title: 'Meanwhile' });
    state = { ...(await target.state()), journals: [] };
  };
  expect(await failureOf(target.import(world.archives.connie, { into: 'xenia', onJournal }))).toMatchObject({
    code: 'target-changed',
  });
  expect((await target.state()).paths).toEqual(state.paths);
  expect(await world.installation.values('SELECT title FROM task WHERE cid = ?', [target.id])).toEqual([['Meanwhile']]);
});

test('copy takes --into, and verifies', async () => {
  const target = await world.newTarget();
  const { id } = await target.context.addUser({ login: 'xenia' });
  const copy = ['copy', '--from-context', 1, '--user', 'percy', '--to-context', target.id, '--into', 'xenia'];
  expect(await cliJson(copy, target.cli)).toMatchObject({ userId: id, into: true, verification: { equal: true } });
  expect(await target.usage()).toEqual([{ owner: 0, used: 300_018, agrees: true }]);
});
