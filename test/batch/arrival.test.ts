import { hash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { addDriveFile } from '../support/index.js';
import { deleteUser, eventually, migration } from './migration.js';

/** Returns what puts the target's rows and counters back as they are now, as the restore of a backup does. */
async function backUp({ target }) {
  const tables = (await target.values('SHOW TABLES')).flat();
  const rows = await Promise.all(tables.map((table) => target.sql('SELECT * FROM ??', [table])));
  return async () => {
    await target.sql('SET foreign_key_checks = 0');
    for (const [at, table] of tables.entries()) {
      await target.sql('DELETE FROM ??', [table]);
      for (const row of rows[at]) await target.sql('INSERT INTO ?? SET ?', [table, row]);
    }
    await target.sql('SET foreign_key_checks = 1');
  };
}

/** Leaves target and records as version 0.1 did: no marker, journals of version 1, and keys that name a server. */
async function asReleased(m) {
  await m.target.sql("DELETE FROM user_attribute WHERE name LIKE 'usercopy/%'");
  const path = join(m.directory, 'users.progress/attempts.ndjson');
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  const released = lines.map((line) => {
    const { key, attempt } = JSON.parse(line);
    const { installation: _, ...source } = attempt.source;
    const { users, archiveId: __, ...journal } = attempt.journal;
    const places = journal.stores.map(({ uri, name, existed, files }) => [uri, name, existed, files]);
    const sealed = [journal.importId, journal.contextId, users[0].userId, null, journal.seed, places];
    const checksum = hash('sha256', JSON.stringify(sealed));
    return JSON.stringify({
      key: `old-${key}`,
      attempt: {
        source: { ...source, fingerprint: 'a'.repeat(32) },
        choices: attempt.choices,
        journal: { ...journal, ...users[0], version: 1, installation: 'b'.repeat(32), checksum },
        verified: attempt.verified && { ...attempt.verified, todo: undefined, commands: undefined },
      },
    });
  });
  writeFileSync(path, `${released.join('\n')}\n`);
}

test.each([
  ['this version', async () => {}],
  ['version 0.1', asReleased],
])('after a restore of the target, those whom %s had moved are moved again', { tags: 'slow' }, async (_, prepare) => {
  const m = await migration(['ada', 'ben', 'cy', 'di']);
  const restore = await backUp(m);
  m.writeList('ada,1,2', 'ben,1,2');
  await m.batch('--jobs', 1);
  await prepare(m);
  await restore();
  // The new rows come first, and so get the IDs that the lost copies had.
  m.writeList('cy,1,2', 'di,1,2', 'ada,1,2', 'ben,1,2');

  expect((await m.batch('--jobs', 1)).code).toBe(0);

  expect(m.results().map(({ user, status, new_user_id: id }) => `${user} ${status} ${id}`)).toEqual([
    'cy moved 3',
    'di moved 4',
    'ada moved 5',
    'ben moved 6',
  ]);
  expect(await m.arrivals()).toEqual(['ada', 'ben', 'cy', 'di']);
});

test.each([
  ['this version', async () => {}, 'login-taken'],
  ['version 0.1', asReleased, 'differences'],
])(
  'a stranger with the ID and login of a copy that %s made is not that copy',
  { tags: 'slow' },
  async (_, prepare, error) => {
    const m = await migration(['ada']);
    const restore = await backUp(m);
    await m.batch();
    await prepare(m);
    await restore();
    expect((await m.target.context(2).addUser({ login: 'ada' })).id).toBe(3);

    expect([(await m.batch()).code, m.outcomes()]).toEqual([1, [`ada failed ${error}`]]);
  },
);

describe('the records of version 0.1', () => {
  test('skip a copy that still equals its original, and say why another cannot be trusted', async () => {
    const m = await migration(['ada', 'ben']);
    await m.batch();
    await asReleased(m);
    await addDriveFile(m.source.context(1), m.source.context(1).user('ben'), { name: 'late.txt', versions: ['late'] });

    for (const _ of [1, 2]) {
      await m.batch();
      expect(m.outcomes()).toEqual(['ada skipped', 'ben failed differences']);
    }
    expect(m.results()[1].message).toMatch(/^Version 0\.1 moved this user.*late\.txt.*remove the row/);
    await m.expectExactlyOnce();
  });

  test('prove a copy whose original is gone only by its files', async () => {
    const m = await migration(['ada', 'ben']);
    await m.source.sql('UPDATE infostore_document SET file_store_location = NULL WHERE created_by = 4');
    await m.batch();
    await asReleased(m);
    for (const login of ['ada', 'ben']) await deleteUser(m.source, 1, login);

    await m.batch();

    expect(m.outcomes()).toEqual(['ada skipped', 'ben failed copy-unverified']);
  });
});

test('without its records, a batch finds its copies by their markers and verifies them', async () => {
  const m = await migration(['ada', 'ben']);
  await m.batch();
  rmSync(join(m.directory, 'users.progress'), { recursive: true });
  await m.target.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE cid = 2 AND mail LIKE 'ben@%'");

  await m.batch();
  expect(m.outcomes()).toEqual(['ada moved', 'ben failed differences']);
  await m.batch();
  expect(m.outcomes()).toEqual(['ada skipped', 'ben failed differences']);
  await m.expectExactlyOnce();
});

test('a file that reaches the original during its move fails the row, until the user is moved anew', async () => {
  const m = await migration(['ada']);
  const release = await m.holdBeforeCommit();
  const running = m.batch();
  await eventually(() => expect(m.storedFiles()).toHaveLength(1));
  await addDriveFile(m.source.context(1), m.source.context(1).user('ada'), { name: 'late.txt', versions: ['late'] });
  await release();
  const failed = {
    status: 'failed',
    error: 'source-changed',
    new_user_id: '3',
    message: expect.stringContaining('late.txt'),
  };

  expect([(await running).code, m.results()]).toMatchObject([1, [failed]]);
  expect([(await m.batch()).code, m.results()]).toMatchObject([1, [failed]]);
  await deleteUser(m.target, 2, 'ada');
  expect([(await m.batch()).code, m.results()]).toMatchObject([0, [{ status: 'moved', files: '2' }]]);
});
