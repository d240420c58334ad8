// @module-tag slow
import { expect, test } from 'vitest';
import { emptyInstallation, freePort } from '../support/index.js';
import { startRedis } from '../support/redis.js';
import { deleteUser, eventually, kill, migration } from './migration.js';

async function queued(logins) {
  const m = await migration(logins);
  const redis = await startRedis();
  return {
    ...m,
    redis,
    startBatch: (...flags) => m.start(['batch', m.list, '--queue', redis.url, ...flags]),
    startWorker: (places) => m.start(['worker', '--queue', redis.url, '--stalled-after', 3], places),
    expectWaiting: (count) => eventually(async () => expect(await redis.client.llen('bull:usercopy:wait')).toBe(count)),
  };
}

test('jobs carry the options, but no credential, address or path, and nothing of them stays in Redis', async () => {
  const q = await queued(['ada', 'ben']);
  q.writeList('ada,1,2', 'nobody,1,2', 'ben,1,2');
  const batch = q.startBatch('--exclude', 'drive', '--limit', 'entries=5000', '--configdb', q.source.configdbUrl);
  await q.expectWaiting(2);

  const [id] = await q.redis.client.lrange('bull:usercopy:wait', 0, 0);
  const data = await q.redis.client.hget(`bull:usercopy:${id}`, 'data');
  expect(JSON.parse(data).move.choices).toMatchObject({ exclude: ['drive'], limits: { entries: 5000 } });
  for (const text of [q.source.server.password, q.redis.password, q.source.configdb, '127.0.0.1', '/']) {
    expect(data).not.toContain(text);
  }
  q.startWorker();

  expect((await batch.result).code).toBe(1);
  expect(q.outcomes()).toEqual(['ada moved', 'nobody failed no-such-user', 'ben moved']);
  expect(q.storedFiles()).toEqual([]);
  expect((await q.redis.client.keys('*')).filter((key) => key.includes(id.split('.')[0]))).toEqual([]);
  await q.batch();
  expect(q.outcomes()).toEqual(['ada skipped', 'nobody failed no-such-user', 'ben skipped']);
});

test.each([
  ['before', 'ada', 'holdBeforeCommit', []],
  ['after', 'petra', 'holdAfterCommit', ['petra']],
])('when a worker is killed just %s the commit, another finishes the row', async (_, login, hold, committed) => {
  const q = await queued([login]);
  const release = await q[hold]();
  const [batch, worker] = [q.startBatch(), q.startWorker()];
  await eventually(async () => expect([q.storedFiles().length, await q.arrivals()]).toEqual([1, committed]));
  await kill(worker);
  await release();
  q.startWorker();

  expect((await batch.result).code).toBe(0);
  await q.expectExactlyOnce();
});

test('a worker that wakes after its job went to another does not move the user twice', async () => {
  const q = await queued(['ada']);
  const release = await q.holdBeforeCommit();
  const [batch, sleeper] = [q.startBatch(), q.startWorker()];
  await eventually(() => expect(q.storedFiles()).toHaveLength(1));
  sleeper.child.kill('SIGSTOP');
  const [id] = await q.redis.client.lrange('bull:usercopy:active', 0, 0);
  q.startWorker();
  await eventually(async () => expect(await q.redis.client.hget(`bull:usercopy:${id}`, 'ats')).toBe('2'));
  await release();
  sleeper.child.kill('SIGCONT');

  expect((await batch.result).code).toBe(0);
  await q.expectExactlyOnce();
});

test('a killed batch can be run again, and learns what the workers did meanwhile', async () => {
  const q = await queued(['ada', 'ben', 'cy']);
  const first = q.startBatch('--jobs', 2);
  await q.expectWaiting(2);
  await kill(first);
  q.startWorker();
  await eventually(async () => expect(await q.redis.client.zcard('bull:usercopy:completed')).toBe(2));

  const withoutQueue = await q.batch();
  const again = await q.startBatch().result;

  expect([withoutQueue.code, withoutQueue.stderr]).toEqual([4, expect.stringContaining('Run it with that --queue')]);
  expect([again.code, q.outcomes()]).toEqual([0, ['ada skipped', 'ben skipped', 'cy moved']]);
  await q.expectExactlyOnce();
});

test('on SIGTERM a worker rolls back and hands its job back', async () => {
  const q = await queued(['ada']);
  const release = await q.holdBeforeCommit();
  const [batch, worker] = [q.startBatch(), q.startWorker()];
  await eventually(() => expect(q.storedFiles()).toHaveLength(1));

  worker.child.kill('SIGTERM');

  expect((await worker.result).code).toBe(143);
  expect([q.storedFiles(), await q.redis.client.llen('bull:usercopy:wait')]).toEqual([[], 1]);
  await release();
  q.startWorker();
  expect((await batch.result).code).toBe(0);
  await q.expectExactlyOnce();
});

test('on SIGINT a batch withdraws its jobs, and the workers roll back', async () => {
  const q = await queued(['ada', 'ben', 'cy', 'di', 'ed', 'flo']);
  const release = await q.holdBeforeCommit();
  const batch = q.startBatch();
  q.startWorker();
  await eventually(() => expect(q.storedFiles()).toHaveLength(4));

  batch.child.kill('SIGINT');

  expect((await batch.result).code).toBe(130);
  expect(q.results().map(({ status }) => status)).toEqual(Array(6).fill('pending'));
  await q.expectWaiting(0);
  await release();
  await q.expectExactlyOnce([]);
  expect((await q.startBatch().result).code).toBe(0);
  await q.expectExactlyOnce();
});

test.each(['on', 'to'])('a worker refuses a job that was meant for other installations (%s)', async (side) => {
  const q = await queued(['ada']);
  const other = await emptyInstallation();
  await (await other.addContext({ id: 1 })).addUser({ login: 'ada' });
  await other.addContext({ id: 2 });

  const [batch, worker] = await Promise.all([q.startBatch().result, q.startWorker({ [side]: other }).result]);

  expect([batch.code, worker.code, q.outcomes()]).toEqual([1, 4, ['ada failed other-installation']]);
  expect(await other.values('SELECT uid FROM login2user WHERE cid = 2')).toEqual([['oxadmin']]);
  expect(await q.arrivals()).toEqual([]);
});

test('a row that a worker has moved into a clone of the target does not count as moved', async () => {
  const q = await queued(['ada']);
  const batch = q.startBatch();
  await q.expectWaiting(1);
  batch.child.kill('SIGSTOP');
  q.startWorker();
  await eventually(async () => expect(await q.redis.client.zcard('bull:usercopy:completed')).toBe(1));
  // From where the batch stands, such a copy is a user whom its target does not have.
  await deleteUser(q.target, 2, 'ada');
  batch.child.kill('SIGCONT');

  expect([(await batch.result).code, q.outcomes()]).toEqual([1, ['ada failed other-installation']]);
});

test('a batch says that no worker is there, and does not wait for jobs that Redis has lost', async () => {
  const q = await queued(['ada']);
  const batch = q.startBatch();
  let stderr = '';
  batch.child.stderr.on('data', (chunk) => (stderr += chunk));
  await eventually(() => expect(stderr).toContain('No worker is connected'));

  await q.redis.client.flushall();

  expect([(await batch.result).code, q.outcomes()]).toEqual([1, ['ada failed job-lost']]);
});

test('a Redis that cannot be used is a clear error that shows no password', async () => {
  const q = await queued(['ada']);
  const cases = [
    [`redis://:hush-hush@127.0.0.1:${await freePort()}`, 1, /Redis at 127\.0\.0\.1:\d+ failed: .*ECONNREFUSED/],
    [`redis://:hush-hush@127.0.0.1:${q.redis.port}`, 1, /Redis at 127\.0\.0\.1:\d+ failed: WRONGPASS/],
    [`redis://127.0.0.1:${q.redis.port}`, 1, /Redis at 127\.0\.0\.1:\d+ failed: NOAUTH/],
    [`${q.redis.url}/99`, 1, /DB index is out of range/],
    [`redis://:hush#hush@127.0.0.1:${q.redis.port}`, 2, /--queue takes redis:/],
  ];
  for (const [url, code, message] of cases) {
    for (const command of [['batch', q.list], ['worker']]) {
      const result = await q.start([...command, '--queue', url, '--verbose']).result;
      expect([result.code, result.stderr]).toEqual([code, expect.stringMatching(message)]);
      expect(result.stdout + result.stderr).not.toMatch(new RegExp(`hush|${q.redis.password}`));
    }
  }
});

test('a worker sends files ahead, and later moves the user with them', async () => {
  const q = await queued(['ada']);
  q.startWorker();
  expect((await q.startBatch('--ahead').result).code).toBe(0);
  const waiting = q.storedFiles();
  expect([waiting.length, await q.arrivals()]).toEqual([1, []]);

  expect((await q.startBatch('--quick').result).code).toBe(0);
  expect(q.storedFiles()).toEqual(waiting);
  await q.expectExactlyOnce();
});
