import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deleteUser, migration } from '../batch/migration.js';
import { runCli, snapshot } from '../support/index.js';

test('a batch is taken back, apart from copies that hold more than their originals', async () => {
  const { source, target, list, resultFile, writeList, directory, stateDir, batch, arrivals } = await migration([
    'ada',
    'petra',
    'uwe',
  ]);
  const undo = (file: string, ...flags: string[]) =>
    runCli(['undo', file, ...flags, '--to-ox-config', target.oxConfig], { on: source, stateDir });
  writeList('ada,1,2', 'petra,1,2,,p@new.example,Petra New', 'uwe,1,2');
  const before = await snapshot(target, { sequences: false });
  expect((await undo(list)).code).toBe(2);
  expect((await batch()).code).toBe(0);
  expect((await undo(resultFile, '--dry-run')).stdout).toContain('Dry run: 3 imports can be taken back');
  const elsewhere = await runCli(['undo', list, '--force'], { on: source, stateDir });
  expect([elsewhere.code, await arrivals(), existsSync(resultFile)]).toEqual([1, ['ada', 'petra', 'uwe'], true]);

  await target.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE mail LIKE 'ada@%'");
  await deleteUser(source, 1, 'uwe');
  const first = await undo(list);
  expect([first.code, await arrivals()]).toEqual([1, ['ada', 'uwe']]);
  expect(first.stdout).toMatch(/uwe in context 2: The original cannot be compared/);
  expect(first.stdout).toMatch(/ada in context 2: .* has changed since the import/);
  expect([existsSync(resultFile), existsSync(join(directory, 'users.before-undo.csv'))]).toEqual([false, true]);

  expect((await undo(list, '--force')).code).toBe(0);
  expect(await snapshot(target, { sequences: false })).toEqual(before);
  await batch();
  expect(await arrivals()).toEqual(['ada', 'petra']);
});

test('a row that went into a user who existed is taken back too', async () => {
  const { source, target, list, stateDir, batch } = await migration(['ada']);
  await target.context(2).addUser({ login: 'xenia' });
  const before = await snapshot(target, { sequences: false });
  writeFileSync(list, 'user,from_context,to_context,into\nada,1,2,xenia\n');
  expect((await batch()).code).toBe(0);
  const { code, stdout } = await runCli(['undo', list, '--to-ox-config', target.oxConfig], { on: source, stateDir });
  expect([code, stdout]).toEqual([0, expect.stringContaining('changeuser -c 2 -u xenia')]);
  expect(await snapshot(target, { sequences: false })).toEqual(before);
});
