import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Site, smallWorld } from '../safety/site.js';
import {
  addAttachment,
  addDriveFile,
  addFolder,
  type Context,
  ITEM_MODULE,
  MODULE,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
} from '../support/index.js';
import { madeByOx } from '../support/made-by-ox.js';
import { addContact, contentsOf, undo } from './undo.js';

const SEED = Number(process.env.USERCOPY_TEST_SEED ?? 20240115);

/** Imports, takes that back, and expects everything to be as it was. */
async function roundTrip(target: Site, archive: string, into?: string, between = async () => {}) {
  const before = await contentsOf(target);
  const imported = await target.import(archive, { into });
  expect(await target.differences(archive, imported.login, { stateDir: target.stateDir })).toEqual([]);
  await between();
  const undone = await undo(target, archive);
  expect(await contentsOf(target)).toEqual(before);
  const { userId, files, fileBytes } = imported;
  expect(undone).toMatchObject({ userId, files, into: into !== undefined, kept: [] });
  return { ...undone, importedBytes: fileBytes };
}

describe.each(['7.10.6', '8.19'] as const)('on %s', { tags: 'slow' }, (version) => {
  test('the sample user with every kind comes and goes twice, as a new user and into one who exists', async () => {
    const source = new Site(await sampleSource({ version }), SOURCE_CONTEXT);
    const target = new Site(await sampleTarget({ version }), TARGET_CONTEXT);
    await target.context.addUser({ login: 'ximena' });
    const archive = await source.export('anna', { include: ['all'] });
    for (const into of [undefined, 'ximena', undefined, 'ximena']) await roundTrip(target, archive, into);
  });
});

test('what a running OX wrote is as it was after anna has come and gone, also into xenia', async () => {
  const ox = await madeByOx();
  const archive = await new Site(ox, 1).export('anna', { include: ['all'] });
  for (const into of [undefined, 'xenia']) await roundTrip(new Site(ox, 2), archive, into);
});

/** Few words, so that the two sides clash often, and in all the ways in which a database finds texts equal. */
const name = fc.constantFrom('plan', 'Plan', 'plan ', 'plän', 'plan (1)', '\\\'"`%', '🦦');
const content = fc.constantFrom('', 'one', 'two');
const few = <Item>(item: fc.Arbitrary<Item>) => fc.array(item, { maxLength: 4 });
const item = fc.record({ uid: name, title: name, folder: fc.nat(), attachments: fc.array(content, { maxLength: 1 }) });

const users = fc.record({
  personal: fc.boolean(),
  timeZone: fc.constantFrom('UTC', 'Europe/Berlin'),
  nickname: fc.option(name),
  folders: few(fc.record({ name, parent: fc.nat(), module: fc.constantFrom(MODULE.drive, MODULE.contacts) })),
  files: few(fc.record({ name, folder: fc.nat(), versions: fc.array(content, { maxLength: 2 }) })),
  contacts: few(item),
  tasks: few(item),
  events: few(item),
  attributes: fc.dictionary(fc.constantFrom('colour', 'config/colour', 'client:web'), name, { noNullPrototype: true }),
  settings: fc.dictionary(fc.constantFrom('io.ox/core', 'io.ox/mail'), name, { noNullPrototype: true }),
});
type Generated = typeof users extends fc.Arbitrary<infer User> ? User : never;

async function build(context: Context, login: string, generated: Generated): Promise<void> {
  const user = await context.addUser({ login, filestore: generated.personal ? 'personal' : undefined });
  const { id, folders: own } = user;
  const write = (statement: string, value: unknown) => context.installation.sql(statement, [value, context.id, id]);
  await write('UPDATE user SET timeZone = ? WHERE cid = ? AND id = ?', generated.timeZone);
  await write('UPDATE prg_contacts SET field13 = ? WHERE cid = ? AND userid = ?', generated.nickname);
  const folders = { [MODULE.drive]: [own.myFiles], [MODULE.contacts]: [own.contacts] };
  const pick = (module: keyof typeof folders, index: number) =>
    folders[module][index % folders[module].length] as number;
  for (const { name: fname, parent, module } of generated.folders) {
    folders[module].push(await addFolder(context, user, { fname, module, parent: pick(module, parent) }));
  }
  for (const { folder, ...file } of generated.files) {
    await addDriveFile(context, user, { ...file, folder_id: pick(MODULE.drive, folder) });
  }
  const attach = async (module: number, attached: number, contents: readonly string[]) => {
    for (const content of contents)
      await addAttachment(context, { module, attached, created_by: id, filename: 'a', content });
  };
  for (const { uid, title, folder, attachments } of generated.contacts) {
    const row = { uid, field01: title, intfield08: attachments.length };
    await attach(ITEM_MODULE.contact, await addContact(context, user, pick(MODULE.contacts, folder), row), attachments);
  }
  for (const { uid, title, attachments } of generated.tasks) {
    const task = { id: await context.nextId('task'), uid, title, number_of_attachments: attachments.length };
    await context.insert('task', { ...task, created_from: id, changed_from: id });
    await context.insert('task_folder', { id: task.id, folder: own.tasks, user: id });
    await attach(ITEM_MODULE.task, task.id, attachments);
  }
  for (const [index, { uid, title, attachments }] of generated.events.entries()) {
    const event = id * 1000 + index;
    await context.insert('calendar_event', { account: 0, id: event, user: id, uid, summary: title });
    const attendee = { entity: id, uri: `mailto:${user.email}`, folder: `${own.calendar}` };
    await context.insert('calendar_attendee', { ...attendee, account: 0, event });
    await attach(ITEM_MODULE.event, event, attachments);
  }
  for (const [name, value] of Object.entries(generated.attributes))
    await context.insert('user_attribute', { id, name, value });
  for (const [app, theme] of Object.entries(generated.settings)) {
    const data = Buffer.from(JSON.stringify({ theme: encodeURIComponent(theme) }));
    await context.insert('jsonStorage', { user: id, serviceId: 'com.openexchange.jslob.config', id: app, data });
  }
}

test('for generated users and targets, import and undo leave every row and file as it was', {
  tags: 'slow',
}, async () => {
  const world = await smallWorld();
  let count = 0;
  const property = fc.asyncProperty(users, users, async (anna, xenia) => {
    const [login, target] = [`user${++count}`, await world.newTarget()];
    await build(world.source.context, login, anna);
    await build(target.context, 'xenia', xenia);
    const archive = await world.source.export(login, { include: ['all'] });
    const usageAgrees = async () => expect((await target.usage()).filter(({ agrees }) => !agrees)).toEqual([]);
    for (const into of [undefined, 'xenia']) {
      const { fileBytes, importedBytes } = await roundTrip(target, archive, into, usageAgrees);
      expect(fileBytes).toBe(importedBytes);
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: Number(process.env.USERCOPY_TEST_RUNS ?? 8), endOnFailure: true });
});
