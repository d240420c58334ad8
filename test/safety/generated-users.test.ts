// @module-tag slow
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addAttachment, addDriveFile, addFolder, type Context, ITEM_MODULE, MODULE, point } from '../support/index.js';
import { type Site, smallWorld } from './site.js';

const SEED = Number(process.env.USERCOPY_TEST_SEED ?? 20240115);

const awkward = fc.constantFrom('', ' ', 'NULL', '007', '\\\'"`?', '\0\r\n\x1a\u2028', '🦦 ', '\ufeffé');
const text = fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 30 }));
const maybeText = fc.option(text);
const bytes = fc.uint8Array({ maxLength: 300 }).map((array) => Buffer.from(array));
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String);
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => !Object.is(value, -0));
const few = <Item>(item: fc.Arbitrary<Item>) => fc.array(item, { maxLength: 4 });

const users = fc.record({
  personal: fc.boolean(),
  folders: few(fc.record({ name: text, parent: fc.nat(), meta: fc.option(bytes) })),
  files: few(fc.record({ name: text, folder: fc.nat(), versions: few(fc.record({ content: bytes, double, long })) })),
  contacts: few(fc.record({ field01: maybeText, field02: maybeText, field65: maybeText })),
  tasks: few(fc.record({ title: maybeText, description: maybeText, attachments: few(bytes) })),
  events: few(fc.record({ summary: maybeText, location: maybeText, geo: fc.tuple(double, double), long })),
});

type Generated = typeof users extends fc.Arbitrary<infer User> ? User : never;

async function build(context: Context, login: string, generated: Generated): Promise<void> {
  const user = await context.addUser({ login, filestore: generated.personal ? 'personal' : undefined });
  const folders = [user.folders.myFiles];
  const pick = (index: number) => folders[index % folders.length] as number;
  // Each folder has a lower ID than its parent.
  let fuid = (await context.nextId('folder', generated.folders.length + 1)) + generated.folders.length;
  for (const { name, parent, meta } of generated.folders) {
    folders.push(
      await addFolder(context, user, { fuid: fuid--, fname: name, parent: pick(parent), module: MODULE.drive, meta }),
    );
  }
  for (const { name, folder, versions } of generated.files) {
    const rows = versions.map(({ content, double, long }) => ({
      content,
      camera_aperture: double,
      capture_date: long,
    }));
    await addDriveFile(context, user, { name, folder_id: pick(folder), versions: rows });
  }
  const authors = { created_from: user.id, changed_from: user.id };
  for (const contact of generated.contacts) {
    const intfield01 = await context.nextId('contact');
    await context.insert('prg_contacts', { ...contact, ...authors, intfield01, fid: user.folders.contacts });
  }
  for (const { attachments, ...task } of generated.tasks) {
    const id = await context.nextId('task');
    await context.insert('task', { ...task, ...authors, id, uid: `${id}`, number_of_attachments: attachments.length });
    await context.insert('task_folder', { id, folder: user.folders.tasks, user: user.id });
    const attachment = { module: ITEM_MODULE.task, attached: id, created_by: user.id, filename: 'attached' };
    for (const content of attachments) await addAttachment(context, { ...attachment, content });
  }
  for (const [index, { geo, long, ...event }] of generated.events.entries()) {
    const id = user.id * 10 + index;
    await context.insert('calendar_event', {
      ...event,
      account: 0,
      id,
      user: user.id,
      geo: point(...geo),
      timestamp: long,
    });
    const attendee = { entity: user.id, uri: `mailto:${user.email}`, folder: `${user.folders.calendar}` };
    await context.insert('calendar_attendee', { ...attendee, account: 0, event: id });
  }
}

const CONTENT = [
  'SELECT f.fname, f.meta, p.fname AS parent FROM oxfolder_tree f JOIN oxfolder_tree p ON p.cid = f.cid AND p.fuid = f.parent WHERE f.cid = ? AND f.created_from = ?',
  'SELECT title, file_md5sum, camera_aperture, capture_date FROM infostore_document WHERE cid = ? AND created_by = ?',
  'SELECT field01, field02, field65 FROM prg_contacts WHERE cid = ? AND created_from = ? AND fid <> 6',
  'SELECT title, description FROM task WHERE cid = ? AND created_from = ?',
  'SELECT checksum FROM prg_attachment WHERE cid = ? AND created_by = ?',
  'SELECT summary, location, geo, timestamp FROM calendar_event WHERE cid = ? AND user = ?',
];

/** Read with SQL of its own, so that a fault which export and verify share would show. */
async function contentOf({ installation, id }: Site, user: number | undefined): Promise<string[][]> {
  const tables = [];
  for (const query of CONTENT) tables.push(await installation.values(query, [id, user]));
  return tables.map((rows) => rows.map((row) => JSON.stringify(row)).sort());
}

test('generated users survive export, import and verify', async () => {
  const world = await smallWorld();
  const [source, target] = [world.source, await world.newTarget()];
  let count = 0;
  const property = fc.asyncProperty(users, async (generated) => {
    const login = `user${++count}`;
    await build(source.context, login, generated);
    const archive = await source.export(login);
    const { userId } = await target.import(archive);
    await target.expectComplete(archive, login);
    expect(await contentOf(target, userId)).toEqual(await contentOf(source, source.context.user(login).id));
  });
  await fc.assert(property, { seed: SEED, numRuns: Number(process.env.USERCOPY_TEST_RUNS ?? 12), endOnFailure: true });
});
