import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deleteUser, migration } from '../batch/migration.js';
import { runCli, snapshot } from '../support/index.js';

test('a batch is taken back, apart from copies that hold more than their originals', async () => {
  const { source, target, list, resultFile, directory, stateDir, batch, arrivals } = await migration([
    'ada',
    'petra',
    'uwe',
  ]);
  const undo = (file: string, ...flags: string[]) =>
    runCli(['undo', file, ...flags, '--to-ox-config', target.oxConfig], { on: source, stateDir });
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
