// @module-tag slow
import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encryptCbc } from '#ox/secrets';
import { emptyInstallation, runCli, sampleSource, sampleTarget, snapshot, tempPath } from '../support/index.js';
import { deleteUser, eventually, kill, migration } from './migration.js';

async function killAfterCommit(m, ...flags) {
  const release = await m.holdAfterCommit();
  const running = m.start(['batch', m.list, ...flags]);
  await eventually(async () => expect(await m.arrivals()).toEqual(['petra']));
  await kill(running);
  await release();
}

test('it skips those it has moved, in any order of rows, and retries the others', async () => {
  const m = await migration(['ada', 'ben']);
  m.writeList('ada,1,2', 'bne,1,2');
  expect((await m.batch()).code).toBe(1);
  m.writeList('ben,1,2', 'ada,context1.example,context2.example');

  expect((await m.batch()).code).toBe(0);

  expect(m.outcomes()).toEqual(['ben moved', 'ada skipped']);
  expect(m.results()[1]).toMatchObject({ new_user_id: '3', files: '1', bytes: '10' });
  expect((await m.batch('--dry-run', '--json')).json()).toMatchObject({ skipped: 2, pending: 0 });
  await m.expectExactlyOnce();
});

test('a user who is in the list twice is moved once, however often it runs', async () => {
  const m = await migration(['ada']);
  m.writeList('ada,1,2', 'ada,1,3', 'ada,1,2');

  await m.batch();
  await m.batch();

  expect(m.outcomes()).toEqual(['ada skipped', 'ada failed user-repeated', 'ada failed user-repeated']);
  await m.expectExactlyOnce();
});

test('a login that someone else has taken is no proof of a move', async () => {
  const m = await migration(['ada']);
  await m.target.context(2).addUser({ login: 'ada' });

  await m.batch();
  await m.batch();

  expect(m.outcomes()).toEqual(['ada failed login-taken']);
});

test('a row that was edited is not skipped, and nor is a list that runs between other installations', async () => {
  const m = await migration(['ada', 'ben']);
  await m.batch();
  const other = await emptyInstallation();
  await (await other.addContext({ id: 1 })).addUser({ login: 'ada' });
  await other.addContext({ id: 2 });

  await m.start(['batch', m.list], { to: other }).result;
  expect(m.outcomes()).toEqual(['ada moved', 'ben moved']);
  await m.start(['batch', m.list], { on: other }).result;
  expect(m.outcomes()).toEqual(['ada failed login-taken', 'ben failed no-such-user']);
  await m.batch();
  expect(m.outcomes()).toEqual(['ada skipped', 'ben skipped']);
  m.writeList('ada,1,3', 'ben,1,2,,ben@new.example');
  await m.batch();
  expect(m.outcomes()).toEqual(['ada moved', 'ben failed login-taken']);
});

test('a deleted original is still skipped, a deleted copy is moved anew, and a new holder of a login is not skipped', async () => {
  const m = await migration(['ada', 'ben', 'cy']);
  await m.batch();
  await deleteUser(m.source, 1, 'ada');
  await deleteUser(m.target, 2, 'ben');
  await deleteUser(m.source, 1, 'cy');
  await m.source.context(1).addUser({ login: 'cy' });

  await m.batch();

  expect(m.outcomes()).toEqual(['ada skipped', 'ben moved', 'cy failed login-taken']);
  await m.source.sql('DELETE FROM configdb.context_server2db_pool');
  await m.source.sql('DELETE FROM configdb.login2context');
  await m.source.sql('DELETE FROM configdb.context');
  await m.batch();
  expect(m.outcomes().slice(0, 2)).toEqual(['ada skipped', 'ben skipped']);
});

test('after kill -9 before the commit, the files are removed, also those of a row that has left the list', async () => {
  const m = await migration(['ada', 'ben']);
  const release = await m.holdBeforeCommit();
  const running = m.start(['batch', m.list]);
  await eventually(() => expect(m.storedFiles()).toHaveLength(2));
  await kill(running);
  await release();
  m.writeList('ada,1,2');

  expect((await m.batch()).code).toBe(0);

  await m.expectExactlyOnce(['ada']);
  expect(readdirSync(m.stateDir)).toEqual([]);
});

test('after kill -9 between the commit and its record, the copy is completed and verified, not made again', async () => {
  const m = await migration(['petra']);
  await killAfterCommit(m);

  expect((await m.batch()).code).toBe(0);

  expect(m.results()).toMatchObject([{ status: 'moved', new_user_id: '3', files: '1' }]);
  expect(await m.target.values('SELECT cid, user FROM configdb.filestore2user')).toEqual([[2, 3]]);
  await m.expectExactlyOnce();
});

test('a copy is verified with the options that it was made with', async () => {
  const m = await migration(['petra']);
  await killAfterCommit(m, '--exclude', 'drive');

  await m.batch();

  expect(m.results()).toMatchObject([{ status: 'moved', files: '0' }]);
});

test('a user with every kind of data verifies against a later export', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  const list = tempPath('anna.csv');
  // With the IDs in the secret, the copy's stored passwords differ from the original's.
  const secret = `com.openexchange.secret.secretSource="<user-id> + '@' + <context-id>"`;
  for (const { oxConfig } of [source, target]) writeFileSync(join(oxConfig, 'secret.properties'), secret);
  await source.sql("DELETE FROM user_attribute WHERE name = 'com.openexchange.secret.recovery.fast.token'");
  await source.sql("UPDATE user_mail_account SET password = ? WHERE password <> ''", [encryptCbc('pw', '7103@7001')]);
  writeFileSync(list, 'user,from_context,to_context,login,email\nanna,7001,42,anna2,anna2@target.example\n');
  const batch = () => runCli(['batch', list, '--to-ox-config', target.oxConfig, '--include', 'all'], { on: source });
  await batch();
  const before = await snapshot(target);
  const log = join(list, '../anna.progress/attempts.ndjson');
  expect(readFileSync(log, 'utf8')).toContain('password-re-encrypted');
  writeFileSync(log, readFileSync(log, 'utf8').slice(0, -20));

  const again = await batch();

  expect(again.stdout).toMatch(/^✓ Moved and verified 1 of 1 user/);
  expect(await snapshot(target)).toEqual(before);
});

test('a copy that does not verify never counts as done', async () => {
  const m = await migration(['petra']);
  await killAfterCommit(m);
  await m.target.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE cid = 2 AND id = 3");

  for (const _ of [1, 2]) {
    expect((await m.batch()).code).toBe(1);
    expect(m.results()).toMatchObject([
      { status: 'failed', error: 'differences', new_user_id: '3', message: expect.stringContaining('Asia/Tokyo') },
    ]);
  }
  await deleteUser(m.source, 1, 'petra');
  await m.batch();
  expect(m.outcomes()).toEqual(['petra failed copy-unverified']);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('a second batch on the list is refused, and %s rolls the first one back', async (signal, code) => {
  const m = await migration(['ada', 'ben', 'cy']);
  const release = await m.holdBeforeCommit();
  const first = m.start(['batch', m.list, '--jobs', 2]);
  await eventually(() => expect(m.storedFiles()).toHaveLength(2));

  const second = await m.batch();
  first.child.kill(signal);

  expect([second.code, second.stderr]).toEqual([4, expect.stringContaining(`process ${first.child.pid}`)]);
  expect((await first.result).code).toBe(code);
  expect(m.outcomes()).toEqual(['ada pending interrupted', 'ben pending interrupted', 'cy pending']);
  await release();
  await m.expectExactlyOnce([]);
  await m.batch();
  await m.expectExactlyOnce();
});

test('the result file may be deleted, but a damaged record stops the run', async () => {
  const m = await migration(['ada']);
  await m.batch();
  rmSync(m.resultFile);
  await m.batch();
  expect(m.outcomes()).toEqual(['ada skipped']);
  appendFileSync(join(m.directory, 'users.progress/attempts.ndjson'), 'nonsense\n');

  const { code, stderr } = await m.batch();

  expect([code, stderr]).toEqual([1, expect.stringMatching(/Line 3 of .*attempts\.ndjson is damaged/)]);
});

test('a record with a wrong user ID stops the run, and costs the committed copy no file', async () => {
  const m = await migration(['petra']);
  await killAfterCommit(m);
  const log = join(m.directory, 'users.progress/attempts.ndjson');
  const record = JSON.parse(readFileSync(log, 'utf8'));
  record.attempt.journal.users[0].userId = 8;
  writeFileSync(log, `${JSON.stringify(record)}\n`);

  const { code, stderr } = await m.batch();

  expect([code, stderr]).toEqual([1, expect.stringMatching(/Line 1 of .*attempts\.ndjson is damaged/)]);
  await m.expectExactlyOnce();
});
