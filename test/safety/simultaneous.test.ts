import { beforeAll, expect, test } from 'vitest';
import type { ImportOptions } from '#api';
import { DatabaseProxy } from '../support/database-proxy.js';
import { ATTACHMENT_BYTES, DRIVE_BYTES, namesOf, type Site, type SmallWorld, STAGES, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

const TURN = STAGES['taking the turn'];

/** Holds the imports until all have come to one statement. Returns `imported` or the error's code for each. */
async function race(target: Site, meeting: RegExp, runners: readonly Partial<ImportOptions>[]): Promise<string[]> {
  const proxy = await DatabaseProxy.start(world.installation.server);
  const held = runners.map(() => proxy.intercept(meeting, 'hold'));
  const running = runners.map((options) =>
    target
      .import(world.archives.connie, { ...target.via(proxy), ...options })
      .then(() => 'imported')
      .catch(({ code }) => code),
  );
  for (const { release } of await Promise.all(held)) release();
  return Promise.all(running);
}

test.each([
  ['login', { login: 'same' }, STAGES['the start of the transaction'], 'login-taken'],
  ['address', { email: 'same@new.example' }, TURN, 'email-taken'],
  ['display name', { displayName: 'Same' }, TURN, 'display-name-taken'],
])('of three imports with the same %s, exactly one wins', async (_, same, meeting, code) => {
  const target = await world.newTarget();
  const runners = ['one', 'two', 'three'].map((login) => ({ ...namesOf(login), ...same }));
  const outcomes = await race(target, meeting, runners);
  expect(outcomes.toSorted()).toEqual(['imported', code, code].sort());
  await target.expectComplete(world.archives.connie, runners[outcomes.indexOf('imported')]?.login ?? '');
  expect(await world.installation.values('SELECT COUNT(*) FROM user WHERE cid = ?', [target.id])).toEqual([[2]]);
});

test('of two imports that each fit the quota alone, exactly one wins', async () => {
  const target = await world.newTarget({ quota: 2 * (DRIVE_BYTES + ATTACHMENT_BYTES) - 1 });
  expect((await race(target, TURN, ['one', 'two'].map(namesOf))).sort()).toEqual(['imported', 'quota-exceeded']);
  expect(await target.usage()).toEqual([{ owner: 0, used: 300_018, agrees: true }]);
});

test('of two imports that each fit a quota on objects alone, exactly one wins', async () => {
  const target = await world.newTarget();
  await target.context.insert('quota_context', { module: 'infostore', value: 3 });
  expect((await race(target, TURN, ['one', 'two'].map(namesOf))).sort()).toEqual(['imported', 'object-quota-exceeded']);
});

test('eight users who are imported at once all verify, and their shared task gets eight UIDs', {
  tags: 'slow',
}, async () => {
  const target = await world.newTarget();
  const runners = Array.from({ length: 8 }, (_, index) => ({
    ...namesOf(`user${index}`),
    archive: index % 2 ? world.archives.connie : world.archives.percy,
  }));
  expect(await race(target, TURN, runners)).toEqual(Array(8).fill('imported'));
  for (const { archive, login } of runners) await target.expectComplete(archive, login);
  const uids = "SELECT COUNT(DISTINCT uid), COUNT(IF(uid = 'shared-uid', 1, NULL)) FROM task WHERE cid = ?";
  expect(await world.installation.values(uids, [target.id])).toEqual([[8, 1]]);
});

test('an import that has its turn, and needs a row of one that waits for its own, gives way', async () => {
  const target = await world.newTarget();
  // Whoever comes to the last checks reads all of the context's users with a lock, as a table scan would.
  await target.during(
    'CREATE TRIGGER scan BEFORE INSERT ON groups_member FOR EACH ROW SELECT COUNT(*) INTO @n FROM user WHERE cid = NEW.cid LOCK IN SHARE MODE',
    'DROP TRIGGER scan',
  );
  expect(await race(target, TURN, ['one', 'two'].map(namesOf))).toEqual(['imported', 'imported']);
  for (const login of ['one', 'two']) await target.expectComplete(world.archives.connie, login);
});
