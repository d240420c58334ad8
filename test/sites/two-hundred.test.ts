import { expect, test } from 'vitest';
import { eventually, kill, migration, numbered } from '../batch/migration.js';
import { startRedis } from '../support/redis.js';

const LOGINS = numbered(200);
const TIMEOUT = 900_000;

test('200 users move in one batch, each exactly once', { timeout: TIMEOUT }, async () => {
  const m = await migration(LOGINS);

  const { code, stdout, stderr } = await m.batch();

  expect(stdout).toMatch(/^✓ Moved and verified 200 of 200 users \(2\.0 KiB of files\); 0 moved earlier, 0 failed\./);
  expect([code, stderr]).toEqual([0, expect.stringContaining('moving 200/200')]);
  expect(m.outcomes()).toEqual(LOGINS.map((login) => `${login} moved`));
  expect((await m.batch('--json')).json()).toMatchObject({ ok: true, moved: 0, skipped: 200 });
  await m.expectExactlyOnce();
});

test('200 users move through two workers of which one is killed midway', { timeout: TIMEOUT }, async () => {
  const m = await migration(LOGINS);
  const { url } = await startRedis();
  const [doomed, survivor] = [1, 2].map(() => m.start(['worker', '--queue', url, '--stalled-after', 5]));
  const batch = m.start(['batch', m.list, '--queue', url]);
  await eventually(async () => expect((await m.arrivals()).length).toBeGreaterThan(80), TIMEOUT);
  // Once all eight imports wait here, the kill is sure to hit four that have written their files.
  const release = await m.holdBeforeCommit();
  await eventually(async () => expect(m.storedFiles().length - (await m.arrivals()).length).toBe(8));
  await kill(doomed);
  await release();

  const { code, stderr } = await batch.result;

  expect(m.outcomes()).toEqual(LOGINS.map((login) => `${login} moved`));
  expect([code, stderr]).toEqual([0, expect.stringContaining('moving 200/200')]);
  await m.expectExactlyOnce();
  survivor.child.kill('SIGTERM');
  expect((await survivor.result).stdout).toContain('"event":"stalled"');
});
