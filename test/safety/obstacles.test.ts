import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { DatabaseProxy } from '../support/database-proxy.js';
import { addDriveFile, onCleanup, runCli, tempDirectory } from '../support/index.js';
import {
  ATTACHMENT_BYTES,
  addSmallUser,
  DRIVE_BYTES,
  failureOf,
  problemCodes,
  type SmallWorld,
  STAGES,
  smallWorld,
} from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

describe('a storage quota', () => {
  test.each([
    ['connie', DRIVE_BYTES + ATTACHMENT_BYTES],
    ['percy', ATTACHMENT_BYTES],
  ] as const)('takes %s when it is reached exactly, and not with one byte more', async (login, bytes) => {
    const target = await world.newTarget({ quota: bytes + 9 });
    await target.context.store.put('ten bytes!');
    const before = await target.state({ sequences: true });
    expect((await failureOf(target.import(world.archives[login]))).message).toBe(
      `The files need ${bytes} bytes, but context ${target.id} uses 10 of its quota of ${bytes + 9}. Raise it with changecontext.`,
    );
    expect(await target.state({ sequences: true })).toEqual(before);
    await world.installation.sql('UPDATE configdb.context SET quota_max = quota_max + 1 WHERE cid = ?', [target.id]);
    await target.import(world.archives[login]);
    await target.expectComplete(world.archives[login], login);
  });

  test("of the user's own is just as exact", async () => {
    const target = await world.newTarget();
    await addSmallUser(world.source.context, { login: 'tight', filestore: 'personal', quota: DRIVE_BYTES });
    await addSmallUser(world.source.context, { login: 'over', filestore: 'personal', quota: DRIVE_BYTES - 1 });
    expect((await failureOf(target.import(await world.source.export('over')))).code).toBe('quota-exceeded');
    const archive = await world.source.export('tight');
    await target.import(archive);
    await target.expectComplete(archive, 'tight');
  });

  test.each([
    ['x', 'imported'],
    ['xy', 'quota-exceeded'],
  ])('counts an upload of "%s" that is made during the import: %s', async (content, outcome) => {
    const target = await world.newTarget({ quota: DRIVE_BYTES + ATTACHMENT_BYTES + 1 });
    const colleague = await target.context.addUser({ login: 'colleague' });
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(STAGES['the last checks'], 'hold');
    const running = target.import(world.archives.connie, target.via(proxy));
    const { release } = await held;
    await addDriveFile(target.context, colleague, { name: 'upload.txt', versions: [content] });
    release();
    expect(await running.then(() => 'imported').catch(({ code }) => code)).toBe(outcome);
    expect(await target.usage()).toEqual([{ owner: 0, used: outcome === 'imported' ? 300_019 : 2, agrees: true }]);
  });
});

test.each([
  ['task', 1],
  ['infostore', 2],
  ['attachment', 1],
])('a quota on objects of the module %s passes at %i and fails below', async (module, count) => {
  const target = await world.newTarget();
  await target.context.insert('quota_context', { module, value: count - 1 });
  expect((await failureOf(target.import(world.archives.connie))).message).toContain(
    `would hold ${count} objects of the module "${module}", but its quota is ${count - 1}.`,
  );
  await world.installation.sql('UPDATE quota_context SET value = ? WHERE cid = ?', [count, target.id]);
  await target.import(world.archives.connie);
  await target.expectComplete(world.archives.connie, 'connie');
});

describe('--dry-run', () => {
  test('lists all obstacles at once, as the import does, and neither changes anything', async () => {
    const target = await world.newTarget({ quota: 1 });
    const { context, installation } = target;
    await context.addUser({ login: 'percy' });
    await context.addUser({ login: 'other', email: 'PERCY@context1.example' });
    await context.insert('quota_context', { module: 'task', value: 0 });
    await installation.sql('UPDATE sequence_folder SET id = 2147483640 WHERE cid = ?', [target.id]);
    await installation.insert('updateTask', { cid: 0, taskName: 'LOCKED', successful: 1, lastModified: 4102444800000 });
    onCleanup(() => installation.sql("DELETE FROM updateTask WHERE taskName = 'LOCKED'"));
    const before = await target.state({ sequences: true });

    for (const dryRun of [true, false]) {
      expect(problemCodes(await failureOf(target.import(world.archives.percy, { dryRun, filestore: 99 })))).toEqual([
        'schema-update-running',
        'login-taken',
        'email-taken',
        'display-name-taken',
        'object-quota-exceeded',
        'no-such-filestore',
        'quota-exceeded',
        'ids-exhausted',
      ]);
    }
    const { code, stderr } = await runCli(
      ['import', world.archives.percy, '--context', target.id, '--dry-run'],
      target.cli,
    );
    expect(code).toBe(4);
    for (const flag of ['--login', '--email', '--display-name', 'changecontext']) expect(stderr).toContain(flag);
    expect(await target.state({ sequences: true })).toEqual(before);
  });

  test('predicts the import, and sends no statement that writes', async () => {
    const target = await world.newTarget();
    const proxy = await DatabaseProxy.start(world.installation.server);
    const before = await target.state({ sequences: true });
    const predicted = await target.import(world.archives.percy, { ...target.via(proxy), dryRun: true });
    expect(await target.state({ sequences: true })).toEqual(before);
    expect(proxy.statements.filter((statement) => !/^\s*(SELECT|SHOW|SET SESSION)/i.test(statement))).toEqual([]);
    expect(predicted).toMatchObject({ dryRun: true, login: 'percy', files: 4, fileBytes: 300_018 });
    expect((await target.import(world.archives.percy)).rows).toBe(predicted.rows);
  });
});

test('--filestore places a personal store, and leaves attachments with the context', async () => {
  const target = await world.newTarget();
  const directory = join(tempDirectory(), 'second');
  mkdirSync(directory);
  await world.installation.addFilestore(6, `file:${directory}`);
  await target.import(world.archives.percy, { filestore: 6 });
  const name = `${target.id}_ctx_3_user_store`;
  const values = (query: string) => world.installation.values(query, [target.id]);
  expect(await values('SELECT filestore_id, filestore_name FROM user WHERE cid = ? AND id = 3')).toEqual([[6, name]]);
  expect(await values('SELECT user, filestore_id FROM configdb.filestore2user WHERE cid = ?')).toEqual([[3, 6]]);
  expect(await values('SELECT user, used FROM filestore_usage WHERE cid = ? ORDER BY user')).toEqual([
    [0, 7],
    [3, 300_011],
  ]);
  expect(readdirSync(directory)).toEqual([name]);
  expect(await target.differences(world.archives.percy, 'percy')).toEqual([]);

  const { changes } = await target.import(world.archives.connie, { filestore: 6 });
  expect(changes.map(({ code }) => code)).toContain('filestore-unused');
  expect(readdirSync(directory)).toEqual([name]);
});

test('a sequence that lags behind its table stops the import before it writes', async () => {
  const target = await world.newTarget();
  await world.installation.sql('UPDATE sequence_principal SET id = 1 WHERE cid = ?', [target.id]);
  const before = await target.state();
  expect((await failureOf(target.import(world.archives.connie))).message).toContain(
    'hands out 2, which user already has',
  );
  expect(await target.state()).toEqual(before);
});

describe('a context that OX is moving', () => {
  const change = (id: number, columns: string) =>
    world.installation.sql(`UPDATE configdb.context SET ${columns} WHERE cid = ?`, [id]);
  const DISABLED_BY_OX = 'enabled = 0, reason_id = 42';

  test('is refused, unless the administrator says that they have disabled it themselves', async () => {
    const target = await world.newTarget();
    await change(target.id, DISABLED_BY_OX);
    const args = ['import', world.archives.connie, '--context', target.id];
    expect(await runCli([...args, '--dry-run'], target.cli)).toMatchObject({ code: 4 });
    expect((await failureOf(target.import(world.archives.connie))).code).toBe('context-in-maintenance');
    expect(target.storedFiles()).toEqual([]);
    expect(await runCli([...args, '--allow-disabled-context'], target.cli)).toMatchObject({ code: 0 });
    await target.expectComplete(world.archives.connie, 'connie');
  });

  test.each([
    ['begins', DISABLED_BY_OX, 'context-in-maintenance'],
    ['begins and ends', "filestore_name = 'moved_ctx_store'", 'context-moved'],
  ])('is refused before the commit if the move %s during the import', async (_, columns, code) => {
    const target = await world.newTarget();
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(STAGES['the start of the transaction'], 'hold');
    void held.then(({ release }) => change(target.id, columns).then(release));
    expect((await failureOf(target.import(world.archives.connie, target.via(proxy)))).code).toBe(code);
    expect([target.storedFiles(), target.journals(), await target.claims()]).toEqual([[], [], []]);
  });
});
