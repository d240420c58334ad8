import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { addFolder, MODULE } from '../support/index.js';
import { deleteUser, migration } from './migration.js';

/** ada and cy each share an address book with ben. */
async function withShares() {
  const m = await migration(['ada', 'ben', 'cy']);
  const context = m.source.context(1);
  for (const [login, fname] of [
    ['ada', 'Suppliers'],
    ['cy', '=Club'],
  ]) {
    const fuid = await addFolder(context, context.user(login), { fname, parent: 1, module: MODULE.contacts });
    await context.insert('oxfolder_permissions', { fuid, permission_id: context.user('ben').id, fp: 2, orp: 4 });
  }
  const text = (name: string) => readFileSync(join(m.directory, name), 'utf8');
  const todo = (name = 'users.todo.csv') =>
    parse<Record<string, string>>(text(name), { bom: true, columns: true }).map(({ user, impact, item, party }) => [
      user,
      impact,
      item,
      party,
    ]);
  return { ...m, text, todo };
}

const SHARES = [
  ['ada', 'redo', 'Suppliers', 'ben@context1.example'],
  ['cy', 'redo', "'=Club", 'ben@context1.example'],
];

test('the to-do list has the cases of every moved user, also of those whose original is gone', async () => {
  const m = await withShares();
  m.writeList('cy,1,2');
  await m.batch();
  await deleteUser(m.source, 1, 'cy');
  m.writeList('ada,1,2', 'nobody,1,2', 'cy,1,2');

  const { todoFile } = (await m.batch('--json')).json();

  expect(todoFile).toBe(join(m.directory, 'users.todo.csv'));
  expect(m.text('users.todo.csv')).toMatch(/^\ufeffuser,impact,code,item,when,party,rights\r\n/);
  expect(m.todo()).toEqual(SHARES);
  expect(m.results().map(({ status, to_redo: redo }) => [status, redo])).toEqual([
    ['moved', '1 share'],
    ['failed', ''],
    ['skipped', '1 share'],
  ]);
});

test('a dry run leaves a result and a to-do list, and never in the place of those of a real run', async () => {
  const m = await withShares();
  writeFileSync(m.list, 'user\nada\nnobody\ncy\n');
  const batch = async (...flags) => (await m.batch('--from-context', 1, '--to-context', 2, '--json', ...flags)).json();

  for (const _ of [1, 2]) expect((await batch('--dry-run')).resultFile).toBe(m.resultFile);
  expect(readdirSync(m.directory)).toEqual(['users.csv', 'users.result.csv', 'users.todo.csv']);
  expect(m.results()).toMatchObject([
    {
      user: 'ada',
      status: 'ready',
      from_context: '1',
      new_user_id: '',
      files: '1',
      bytes: '10',
      to_redo: '1 share',
      dry_run: 'yes',
    },
    { user: 'nobody', status: 'failed', error: 'no-such-user' },
    { user: 'cy', status: 'ready' },
  ]);
  expect(m.todo()).toEqual(SHARES);

  await batch();
  const real = () => ['users.result.csv', 'users.todo.csv'].map(m.text);
  const [before, records] = [real(), m.text('users.progress/attempts.ndjson')];
  expect((await batch('--dry-run')).resultFile).toBe(join(m.directory, 'users.dry-run.result.csv'));
  expect(m.text('users.progress/attempts.ndjson')).toBe(records);
  rmSync(join(m.directory, 'users.progress'), { recursive: true });
  await batch('--dry-run');

  expect(real()).toEqual(before);
  expect(m.outcomes()).toEqual(['ada moved', 'nobody failed no-such-user', 'cy moved']);
});

test("somebody else's file under the name of the to-do list is not replaced", async () => {
  const m = await migration(['ada']);
  writeFileSync(join(m.directory, 'users.todo.csv'), 'my notes');

  const { code, json } = await m.batch('--json');

  expect([code, json().error.code, await m.arrivals()]).toEqual([2, 'output-exists', []]);
});
