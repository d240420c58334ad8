// A copy takes short cuts in its checks. None of them may hide what a full verify would show.
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { type CopyOptions, copyUser } from '#api';
import { holdImports, type User } from '../support/index.js';
import { addSmallUser, type Site, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
let users = 0;
beforeAll(async () => {
  world = await smallWorld();
});

const copy = (user: string, target: Site, options: Partial<CopyOptions> = {}) =>
  copyUser({ ...target.via(), fromContext: 1, toContext: target.id, user, stateDir: target.stateDir, ...options });

/** Copies a new user, who is changed after the export and the copying of the files. */
async function sourceAfter(change: (user: User) => Promise<unknown>) {
  const user = await addSmallUser(world.source.context, { login: `user${++users}` });
  const target = await world.newTarget();
  const release = await holdImports(world.installation, target.id);
  let isLoading = false;
  const running = copy(user.login, target, {
    onProgress: ({ step, stage }) => (isLoading ||= step === 'import' && stage === 'rows'),
  });
  await vi.waitUntil(() => isLoading, { timeout: 60_000 });
  await change(user);
  await release();
  const { verification, sourceVerification } = await running;
  expect(verification?.equal).toBe(true);
  return sourceVerification;
}

const sql = (statement: string, ...values: unknown[]) => world.installation.sql(statement, values);

describe('the check of the original', () => {
  test('converts no row again if nothing of the user has changed', async () => {
    const stages = new Set<string>();
    const onProgress = ({ step, stage }) => void stages.add(`${step} ${stage}`);
    const { sourceVerification, verification } = await copy('connie', await world.newTarget(), { onProgress });
    expect(sourceVerification).toMatchObject({ equal: true, comparedAs: 'source', rows: verification?.rows, files: 4 });
    expect([...stages]).not.toContain('verify check');
  });

  test('shows a field that has changed without its timestamp', async () => {
    const result = await sourceAfter(({ id }) =>
      sql("UPDATE task SET title = 'Puck' WHERE cid = 1 AND created_from = ?", id),
    );
    expect(result?.differences).toMatchObject([{ table: 'task', field: 'title' }]);
  });

  test('shows a file that was written to in place', async () => {
    const result = await sourceAfter(async ({ id, store }) => {
      const [{ file_id }] = await sql('SELECT file_id FROM prg_attachment WHERE cid = 1 AND created_by = ?', id);
      const path = join(store.directory, String(file_id));
      writeFileSync(path, readFileSync(path).reverse());
      utimesSync(path, new Date(), new Date(Date.now() + 5000));
    });
    expect(result?.differences).toMatchObject([{ table: 'prg_attachment', field: 'file_id' }]);
  });

  test('warns of a new share', async () => {
    const rights = { fp: 2, orp: 4, owp: 0, odp: 0, admin_flag: 0, group_flag: 0, system: 0 };
    const result = await sourceAfter(({ folders }) =>
      world.source.context.insert('oxfolder_permissions', { fuid: folders.tasks, permission_id: 3, ...rights }),
    );
    expect(result).toMatchObject({ equal: true, warnings: [{ impact: 'redo', count: 1 }] });
  });
});

test('the check of the copy shows a value that the database has stored otherwise', async () => {
  const target = await world.newTarget();
  await target.during(
    "CREATE TRIGGER shout BEFORE INSERT ON task FOR EACH ROW SET NEW.title = 'PACK'",
    'DROP TRIGGER shout',
  );
  expect((await copy('connie', target)).verification?.differences).toMatchObject([{ table: 'task', field: 'title' }]);
});
