import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyUser } from '#api';
import { deleteUser } from '../batch/migration.js';
import { addSmallUser, failureOf, namesOf, type Site, type SmallWorld, smallWorld } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import {
  addDriveFile,
  addFolder,
  MODULE,
  ownerPermission,
  runCli,
  tempDirectory,
  type User,
} from '../support/index.js';
import { addContact, contentsOf, UNDO_STAGES, undo } from './undo.js';

let world: SmallWorld;
let archive: string;
beforeAll(async () => {
  world = await smallWorld();
  const { context } = world.source;
  await addFolder(context, context.user('connie'), { fname: 'Club', parent: 1, module: MODULE.contacts });
  archive = await world.source.export('connie');
});

/** A new context with Ben, and Connie's data in a new user or in Xenia. */
async function imported(into?: 'xenia') {
  const target = await world.newTarget();
  const { context } = target;
  const ben = await context.addUser({ login: 'ben' });
  if (into) await context.addUser({ login: into });
  const before = await contentsOf(target);
  const id = (await target.import(archive, { into })).userId as number;
  const one = async (query: string) => (await world.installation.values(query, [target.id, id]))[0]?.[0] as number;
  const folder = (where: string) =>
    one(`SELECT fuid FROM oxfolder_tree WHERE cid = ? AND created_from = ? AND ${where}`);
  const folders = {
    calendar: await folder('module = 2'),
    contacts: await folder('module = 3 AND default_flag = 1'),
    myFiles: await folder('parent = 10'),
  };
  const change = (statement: string) => world.installation.sql(statement, [target.id, id]);
  return { target, context, ben, before, id, one, change, folders, club: await folder("fname = 'Club'") };
}
type Imported = Awaited<ReturnType<typeof imported>>;

/** Expects a refusal whatever the flags, and that nothing changes. Returns all that it says. */
async function refusal(target: Site, code: string, flags = {}): Promise<string> {
  const before = await target.state({ sequences: true });
  const error = await failureOf(undo(target, archive, { force: true, otherArchive: true, ...flags }));
  expect(error).toMatchObject({ name: 'RefusalError', code });
  expect(await target.state({ sequences: true })).toEqual(before);
  return [error, ...error.problems].map(({ message }) => message).join('\n');
}

describe('no flag makes undo touch', () => {
  test('the original', async () => {
    await refusal(world.source, 'no-such-copy');
    await refusal(world.source, 'no-such-copy', { user: 'connie' });
    const { code, stderr } = await runCli(['undo', archive, '-c', 1, '--force'], world.source.cli);
    expect([code, stderr]).toEqual([4, expect.stringContaining('Nobody in context 1 has the marker')]);
  });

  test('a stranger with the same login, ID and data', async () => {
    const target = await world.newTarget();
    const { id } = await addSmallUser(target.context, { login: 'connie' });
    expect(id).toBe(world.source.context.user('connie').id);
    for (const user of [undefined, 'connie', id]) await refusal(target, 'no-such-copy', { user });
  });

  test("a stranger who has the deleted copy's login, and a copy of its marker", async () => {
    const { target, context, id } = await imported();
    await deleteUser(world.installation, target.id, 'connie');
    const stranger = await context.addUser({ login: 'connie' });
    const marker = "UPDATE user_attribute SET id = ? WHERE cid = ? AND id = ? AND name LIKE 'usercopy/%'";
    await world.installation.sql(marker, [stranger.id, target.id, id]);
    await refusal(target, 'no-such-copy', { user: 'connie' });
  });

  const share = ({ context }: Imported, fuid: number, user: number) =>
    context.insert('oxfolder_permissions', { ...ownerPermission(fuid, user), admin_flag: 0 });
  const invite = async ({ context, ben, id, folders }: Imported, folder?: number) => {
    await context.insert('calendar_event', {
      account: 0,
      id: 7,
      user: ben.id,
      summary: 'Planning',
      folder: folder?.toString(),
    });
    const attendee = (entity: number, seenIn?: number) => ({
      account: 0,
      event: 7,
      entity,
      uri: `${entity}`,
      folder: seenIn?.toString(),
    });
    await context.insert('calendar_attendee', attendee(ben.id, folder ? undefined : ben.folders.calendar));
    await context.insert('calendar_attendee', attendee(id, folder ? undefined : folders.calendar));
  };
  const grantOnFile = ({ context }: Imported, object_id: number, owner: number, permission_id: number) =>
    context.insert('object_permission', {
      module: MODULE.drive,
      folder_id: 1,
      object_id,
      permission_id,
      shared_by: owner,
    });

  test.each<[string, (copy: Imported) => Promise<unknown>, RegExp]>([
    ["a colleague's meeting", invite, /attends a meeting of the copy: event 7 "Planning", user 3 ben@/],
    [
      'a public meeting',
      (copy) => invite(copy, copy.ben.folders.calendar),
      /attends a meeting in somebody else's calendar/,
    ],
    [
      "a colleague's share",
      (copy) => share(copy, copy.ben.folders.calendar, copy.id),
      /is shared with the copy: folder/,
    ],
    ['its own share', (copy) => share(copy, copy.club, copy.ben.id), /"[^"]*Club", user 3 ben@/],
    [
      'a share with everybody',
      (copy) => copy.context.insert('oxfolder_permissions', { ...ownerPermission(copy.club, 0), group_flag: 1 }),
      /group 0/,
    ],
    [
      "a colleague's shared file",
      async (copy) =>
        grantOnFile(
          copy,
          await addDriveFile(copy.context, copy.ben, { name: 'b', versions: ['b'] }),
          copy.ben.id,
          copy.id,
        ),
      /A file of somebody else is shared with the copy/,
    ],
    [
      "a colleague's contact in its folder",
      ({ context, ben, club }) => addContact(context, ben, club),
      /Somebody else's item/,
    ],
    [
      'its contact in a foreign folder',
      (copy) => addContact(copy.context, copy, copy.ben.folders.contacts),
      /names the copy/,
    ],
    [
      "a colleague's distribution list",
      async ({ context, ben, one }) => {
        const member = await one('SELECT contactId FROM user WHERE cid = ? AND id = ?');
        const list = await addContact(context, ben, ben.folders.contacts);
        await context.insert('prg_dlist', { intfield01: list, intfield02: member, intfield03: 1, intfield04: 6 });
      },
      /refers to it: list member/,
    ],
    [
      "a colleague's part in its task",
      async ({ context, ben, one }) =>
        context.insert('task_participant', {
          user: ben.id,
          task: await one('SELECT id FROM task WHERE cid = ? AND created_from = ?'),
        }),
      /participant .*user 3/,
    ],
    [
      'a guest',
      ({ change }) => change('UPDATE user SET guestCreatedBy = id + 1 WHERE cid = ? AND id + 1 = ?'),
      /invited a guest/,
    ],
    ['a deputy', ({ context, ben, id }) => context.insert('deputy', { user: ben.id, entity: id }), /somebody's deputy/],
  ])('a copy that %s refers to', async (_, refer, named) => {
    const copy = await imported();
    await refer(copy);
    expect(await refusal(copy.target, 'copy-referenced')).toMatch(named);
  });

  test('a copy that gets a share while undo deletes it', async () => {
    const copy = await imported();
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(UNDO_STAGES['the quota row'], 'hold');
    const outcome = failureOf(undo(copy.target, archive, { ...copy.target.via(proxy), force: true }));
    const { release } = await held;
    await grantOnFile(copy, 999, copy.ben.id, copy.id);
    release();
    expect((await outcome).code).toBe('copy-referenced');
    await copy.target.expectComplete(archive, 'connie');
  });

  test('an imported folder that has been shared, or holds an addition', async () => {
    const copy = await imported('xenia');
    await addContact(copy.context, copy, copy.club, { field01: 'New' });
    await share(copy, copy.club, copy.ben.id);
    const said = await refusal(copy.target, 'copy-referenced');
    expect(said).toMatch(/A folder of the copy is shared/);
    expect(said).toMatch(/stays is in the copy's folder \d+, or refers to it: contact \d+ "New"/);
  });
});

describe('a new user who has changed', () => {
  test.each<[string, (copy: Imported) => Promise<unknown>, string]>([
    [
      'an edited task',
      ({ change }) => change("UPDATE task SET title = 'Unpack' WHERE cid = ? AND created_from = ?"),
      'Unpack',
    ],
    [
      'a new file',
      ({ context, id, folders }) =>
        addDriveFile(context, { id, folders, store: context.store } as User, { name: 'new.txt', versions: ['new'] }),
      'new.txt',
    ],
    [
      'a kind that the archive lacks',
      ({ context, id }) => context.insert('snippet', { user: id, id: '1', refType: 0 }),
      'signatures: 1 row',
    ],
    [
      'a table that no kind copies',
      ({ context, id }) => context.insert('app_passwords', { user: id }),
      '1 application password',
    ],
  ])('by %s goes only with --force, and then wholly', async (_, change, named) => {
    const copy = await imported();
    await change(copy);
    expect(await refusal(copy.target, 'copy-changed', { force: false })).toContain(named);
    await undo(copy.target, archive, { force: true, stateDir: tempDirectory() });
    expect(await contentsOf(copy.target)).toEqual(copy.before);
  });

  test('after the comparison stays', async () => {
    const { target, change } = await imported();
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(UNDO_STAGES['opening the claim'], 'hold');
    const outcome = failureOf(undo(target, archive, target.via(proxy)));
    const { release } = await held;
    await change("UPDATE task SET title = 'Unpack' WHERE cid = ? AND created_from = ?");
    release();
    expect((await outcome).code).toBe('target-changed');
    expect(await target.differences(archive, 'connie')).toEqual([expect.stringContaining('Unpack')]);
  });

  test("goes with OX's caches, tombstones and subscribed events, and leaves a colleague's use count", async () => {
    const { target, context, ben, id, club, change, one } = await imported();
    const object = await one('SELECT contactId FROM user WHERE cid = ? AND id = ?');
    await context.insert('object_use_count', { user: ben.id, folder: 6, object, value: 1 });
    await context.insert('contacts_account', { user: id, id: 0, provider: 'internal' });
    await context.insert('calendar_account', { user: id, id: 77, provider: 'ical' });
    await context.insert('calendar_event', { account: 77, id: 1, user: id });
    await context.insert('del_task', { id: 9, created_from: id });
    await context.insert('del_task_folder', { id: 9, folder: club, user: id });
    await context.insert('pns_subscription', { id: Buffer.alloc(16), user: id });
    await context.insert('pns_subscription_topic_exact', { id: Buffer.alloc(16), topic: 'mail' });
    await change('UPDATE oxfolder_tree SET changed_from = 4 WHERE cid = ? AND fuid = 1');
    await undo(target, archive, { force: true });
    const { rows } = await contentsOf(target);
    const filled = Object.keys(rows).filter((table) => rows[table]?.some(({ cid }) => cid === target.id));
    expect(filled.filter((table) => /^(calendar_|del_|pns_|contacts_a|object_)/.test(table))).toEqual([
      'object_use_count',
    ]);
    expect(await one('SELECT COUNT(*) FROM oxfolder_tree WHERE cid = ? AND changed_from = ?')).toBe(0);
  });
});

describe('after --into', () => {
  test('what the user has added or changed since stays, and the rest is restored', async () => {
    const { context: from } = world.source;
    const rita = await from.addUser({ login: 'rita' });
    await addFolder(from, rita, { fname: 'Theirs', parent: rita.folders.contacts, module: MODULE.contacts });
    for (const name of ['kept', 'gone']) await from.insert('user_attribute', { id: rita.id, name, value: 'imported' });
    const account = "UPDATE user SET timeZone = 'Asia/Tokyo', preferredLanguage = 'ja_JP' WHERE cid = 1 AND id = ?";
    await world.installation.sql(account, [rita.id]);
    const ritas = await world.source.export('rita');

    const target = await world.newTarget();
    const xenia = await target.context.addUser({ login: 'xenia' });
    const values = (query: string) => world.installation.values(query, [target.id, xenia.id]);
    const [[language]] = (await values('SELECT preferredLanguage FROM user WHERE cid = ? AND id = ?')) as [[string]];
    await target.import(ritas, { into: 'xenia' });
    await addFolder(target.context, xenia, { fname: 'Mine', parent: xenia.folders.contacts, module: MODULE.contacts });
    await addDriveFile(target.context, xenia, { name: 'mine.txt', versions: ['mine'] });
    await world.installation.sql("UPDATE user SET timeZone = 'Europe/Oslo' WHERE cid = ?", [target.id]);
    await world.installation.sql("UPDATE user_attribute SET value = 'mine' WHERE cid = ? AND name = 'kept'", [
      target.id,
    ]);

    expect((await failureOf(undo(target, ritas))).code).toBe('copy-changed');
    const { kept } = await undo(target, ritas, { force: true });
    expect(kept).toEqual([`account ${xenia.id}: timeZone`, 'attribute "kept"']);
    expect(await values('SELECT timeZone, preferredLanguage FROM user WHERE cid = ? AND id = ?')).toEqual([
      ['Europe/Oslo', language],
    ]);
    expect(
      await values("SELECT name, value FROM user_attribute WHERE cid = ? AND id = ? AND name NOT LIKE 'config/%'"),
    ).toEqual([['kept', 'mine']]);
    const books =
      'SELECT fname, subfolder_flag FROM oxfolder_tree WHERE cid = ? AND created_from = ? AND module = 3 ORDER BY fuid';
    expect(await values(books)).toEqual([
      [expect.any(String), 1],
      ['Mine', 0],
    ]);
    expect([target.storedFiles().length, await target.usage()]).toEqual([1, [{ owner: 0, used: 4, agrees: true }]]);
  });

  test('it needs the receipt, whole', async () => {
    const { target } = await imported('xenia');
    await refusal(target, 'receipt-missing', { stateDir: tempDirectory() });
    const [receipt] = target.journals() as [string];
    writeFileSync(receipt, readFileSync(receipt, 'utf8').replace(/"first": ?\d+/, '"first": 99'));
    await refusal(target, 'receipt-unreadable');
  });

  test('an import that a later one builds on waits for that one', async () => {
    const { target, before } = await imported('xenia');
    await target.import(world.archives.percy, { into: 'xenia' });
    await refusal(target, 'later-import');
    await undo(target, world.archives.percy);
    await undo(target, archive);
    expect(await contentsOf(target)).toEqual(before);
  });
});

test('of two copies it takes the named one', async () => {
  const { target } = await imported();
  await target.import(archive, namesOf('second'));
  await refusal(target, 'copy-unclear');
  await undo(target, archive, { user: 'second' });
  await target.expectComplete(archive, 'connie');
});

test('what copy has made goes with a new export, but only on request', async () => {
  const target = await world.newTarget();
  const before = await contentsOf(target);
  await copyUser({ ...target.via(), fromContext: 1, toContext: target.id, user: 'connie', stateDir: target.stateDir });
  expect(await refusal(target, 'no-such-copy', { otherArchive: false })).toContain('add --other-archive');
  await undo(target, archive, { otherArchive: true });
  expect(await contentsOf(target)).toEqual(before);
});

test('a store that is not mounted stops it before any row goes', async () => {
  const { target } = await imported();
  const store = join(world.installation.filestore, target.context.store.name);
  renameSync(store, `${store}.away`);
  await refusal(target, 'filestore-unrecognised');
  renameSync(`${store}.away`, store);
});

test('the import says how the data met that of the user', async () => {
  const target = await world.newTarget();
  await addSmallUser(target.context, { login: 'xenia' });
  const { stdout } = await runCli(['import', archive, '-c', target.id, '--into', 'xenia'], target.cli);
  expect(stdout).toMatch(/as the existing xenia, user 3\n.*\n {2}\d+ folders joined · \d items already there/);
});

test('the command has a dry run, and prints what a running OX needs', async () => {
  const { target, before } = await imported();
  const run = (...flags: string[]) => runCli(['undo', archive, '-c', target.id, ...flags], target.cli);
  const present = await target.state({ sequences: true });
  expect((await run('--dry-run')).stdout).toMatch(
    /^✓ Dry run: the copy connie \(user 4\).*\n.*4 files \(293.* to delete\n\nNext: usercopy undo/,
  );
  expect(await target.state({ sequences: true })).toEqual(present);
  const { code, stdout } = await run();
  expect([code, await contentsOf(target)]).toEqual([0, before]);
  for (const text of [`closesessions -c ${target.id} -u 4`, `changegroup -c ${target.id} -i 1`, 'set up again']) {
    expect(stdout).toContain(text);
  }
  expect((await run()).code).toBe(4);
});
