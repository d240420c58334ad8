import { beforeAll, describe, expect, test } from 'vitest';
import { inspectArchive } from '#api';
import { SOURCE_CONTEXT, sampleSource } from '../support/index.js';
import { failureOf, problemCodes, Site, type SmallWorld, smallWorld } from './site.js';

let old: SmallWorld;
let recent: SmallWorld;
beforeAll(async () => {
  [old, recent] = [await smallWorld({ version: '7.10.6' }), await smallWorld()];
});

const subjects = (items: readonly { code: string; subject?: string }[], wanted: string) =>
  items.filter(({ code }) => code === wanted).map(({ subject }) => subject);

test('the sample user goes from 7.10.6 to 8.19 and back without any consent', async () => {
  const source = new Site(await sampleSource({ version: '7.10.6' }), SOURCE_CONTEXT);
  const there = await source.export('anna', { include: ['all'] });
  const [middle, home] = [await recent.newTarget(), await old.newTarget()];
  const { changes } = await middle.import(there);
  expect(changes.filter(({ code }) => code.startsWith('column-'))).toMatchObject([
    { code: 'column-obsolete', subject: 'user', examples: ['uidNumber', 'gidNumber', 'homeDirectory', 'loginShell'] },
  ]);
  await middle.expectComplete(there, 'anna');

  const back = await middle.export('anna', { include: ['all'] });
  await home.import(back);
  await home.expectComplete(back, 'anna');
  const rowsPerTable = async (archive: string) => (await inspectArchive({ archive })).kinds.map(({ tables }) => tables);
  expect(await rowsPerTable(await home.export('anna', { include: ['all'] }))).toEqual(await rowsPerTable(there));
  const account = 'SELECT uidNumber, gidNumber, homeDirectory, loginShell FROM user WHERE cid = ? AND id = 3';
  expect(await old.installation.values(account, [home.id])).toEqual([[65534, 65534, '/home/anna', '/bin/bash']]);
});

test('the sample user goes from 8.19 to 7.10.6 once each loss has consent', async () => {
  const archive = await new Site(await sampleSource(), SOURCE_CONTEXT).export('anna');
  const target = await old.newTarget();
  const { problems } = await failureOf(target.import(archive));
  const asked = (flag: string) =>
    problems.flatMap(({ message }) => new RegExp(`${flag} (\\S+)\\.$`).exec(message)?.[1] ?? []);
  const consents = { dropTables: asked('--drop-table'), dropColumns: asked('--drop-column') };
  expect(consents).toEqual({
    dropTables: ['sms', 'totp', 'backup', 'u2f'].map((sort) => `multifactor_${sort}_device`),
    dropColumns: ['prg_attachment.uri'],
  });
  expect(problems).toHaveLength(consents.dropTables.length + consents.dropColumns.length);

  const { changes } = await target.import(archive, consents);
  expect(subjects(changes, 'table-dropped')).toEqual(consents.dropTables);
  expect(subjects(changes, 'column-dropped')).toEqual(expect.arrayContaining(consents.dropColumns));
  await target.expectComplete(archive, 'anna');
});

describe('a column that usercopy does not know', () => {
  const addMood = (site: Site, definition = 'varchar(9)') =>
    site.during(`ALTER TABLE task ADD mood ${definition}`, 'ALTER TABLE task DROP mood');

  async function archiveWithMood(mood: string | null) {
    await addMood(old.source);
    await old.installation.sql('UPDATE task SET mood = ?', [mood]);
    return old.source.export('connie');
  }

  test('travels with a note, and is verified', async () => {
    const [archive, target] = [await archiveWithMood('calm'), await recent.newTarget()];
    await addMood(target, "varchar(9) DEFAULT 'other'");
    expect(subjects((await target.import(archive)).report, 'unknown-column')).toEqual(['task.mood']);
    await target.expectComplete(archive, 'connie');
    await recent.installation.sql("UPDATE task SET mood = 'angry'");
    expect(await target.differences(archive, 'connie')).toEqual([
      'tasks: task 1 "Pack" in folder "Tasks" differs in mood',
    ]);
  });

  test("stays NULL, whatever the target's default is", async () => {
    const [archive, target] = [await archiveWithMood(null), await recent.newTarget()];
    await addMood(target, "varchar(9) DEFAULT 'other'");
    await target.import(archive);
    expect(await recent.installation.values('SELECT mood FROM task WHERE cid = ?', [target.id])).toEqual([[null]]);
  });

  test('needs no consent where the target lacks it and it is empty', async () => {
    const [archive, target] = [await archiveWithMood(null), await recent.newTarget()];
    await target.import(archive);
    await target.expectComplete(archive, 'connie');
  });

  test('needs --drop-column where the target lacks it and it holds data', async () => {
    const [archive, target] = [await archiveWithMood('calm'), await recent.newTarget()];
    const error = await failureOf(target.import(archive, { dropColumns: ['task.title'] }));
    expect(error.message).toContain('consent to the loss with --drop-column task.mood.');
    const { changes } = await target.import(archive, { dropColumns: ['task.mood', 'task.title'] });
    expect(subjects(changes, 'column-dropped')).toContain('task.mood');
    const { equal, accepted } = await target.verify(archive, 'connie');
    expect([equal, subjects(accepted, 'column-dropped')]).toEqual([true, expect.arrayContaining(['task.mood'])]);
  });

  test('is never converted to another type', async () => {
    const [archive, target] = [await archiveWithMood('007'), await recent.newTarget()];
    await addMood(target, 'int');
    expect((await failureOf(target.import(archive))).message).toContain(
      'is varchar(9) in the archive, but int in the target',
    );
  });

  test('gets its default where only the target has it, and is refused where it has none', async () => {
    const target = await recent.newTarget();
    await addMood(target, 'varchar(9) NOT NULL');
    expect(problemCodes(await failureOf(target.import(old.archives.connie)))).toEqual(['column-unfilled']);
    await recent.installation.sql("ALTER TABLE task ALTER mood SET DEFAULT 'fine'");
    await target.import(old.archives.connie);
    await target.expectComplete(old.archives.connie, 'connie');
  });
});

describe('a table that is absent', () => {
  const hide = (site: Site, table: string) =>
    site.during(`RENAME TABLE ${table} TO hidden_${table}`, `RENAME TABLE hidden_${table} TO ${table}`);

  test('in the source, or empty and absent in the target, needs no consent', async () => {
    const target = await recent.newTarget();
    for (const table of ['oauthAccounts', 'virtualSubscription', 'calendar_conference']) await hide(old.source, table);
    for (const table of ['pop3_storage_ids', 'object_use_count', 'calendar_conference']) await hide(target, table);
    const archive = await old.source.export('connie');
    await target.import(archive);
    await target.expectComplete(archive, 'connie');
  });

  test('in the target needs --drop-table for its rows, whose files then stay out too', async () => {
    const target = await recent.newTarget();
    await hide(target, 'prg_attachment');
    expect((await failureOf(target.import(old.archives.connie))).message).toContain('--drop-table prg_attachment.');
    expect(await target.import(old.archives.connie, { dropTables: ['prg_attachment'] })).toMatchObject({ files: 3 });
    expect(await target.usage()).toEqual([{ owner: 0, used: 300_011, agrees: true }]);
    const { equal, accepted } = await target.verify(old.archives.connie, 'connie');
    expect([equal, subjects(accepted, 'table-dropped')]).toEqual([true, ['prg_attachment']]);
  });
});
