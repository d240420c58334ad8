// @module-tag slow
import { beforeAll, describe, expect, test } from 'vitest';
import { addSmallUser, COMMIT, failureOf, type Site, type SmallWorld, STAGES, smallWorld } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { startCli } from '../support/index.js';
import { contentsOf, DELETING_THE_CLAIM, UNDO_STAGES, undo } from './undo.js';

let world: SmallWorld;
let archive: string;
beforeAll(async () => {
  world = await smallWorld();
  await world.installation.sql("UPDATE user SET timeZone = 'Asia/Tokyo' WHERE cid = 1");
  archive = await world.source.export('percy');
});

const RESTORING = /^UPDATE `user` SET/;
const { 'the last checks': _, ...stagesOfAnyImport } = STAGES;
const INTO_STAGES = {
  ...stagesOfAnyImport,
  "changing the user's rows": RESTORING,
  'the marker, after the receipt': /^insert into `user_attribute`.*usercopy\/archive/,
  commit: COMMIT,
};

/** Xenia has a file with a name that Percy has too. */
async function withXenia(): Promise<Site> {
  const target = await world.newTarget();
  await addSmallUser(target.context, { login: 'xenia' });
  await world.installation.sql("UPDATE infostore_document SET filename = 'x' WHERE cid = ? AND file_size > 9", [
    target.id,
  ]);
  return target;
}

async function cutAt<T>(statement: RegExp, fault: 'cut' | 'lose-answer', run: (proxy: DatabaseProxy) => Promise<T>) {
  const proxy = await DatabaseProxy.start(world.installation.server);
  let struck = false;
  void proxy.intercept(statement, fault).then(() => (struck = true));
  const result = await run(proxy);
  expect(struck, String(statement)).toBe(true);
  return result;
}

async function killAt(target: Site, command: readonly string[], statement: RegExp, answered = false) {
  const proxy = await DatabaseProxy.start(world.installation.server);
  const held = proxy.intercept(statement, answered ? 'hold-answer' : 'hold');
  const { child, result } = startCli([...command, archive, '--context', target.id, ...proxy.flags], target.cli);
  await Promise.race([held, result]);
  child.kill('SIGKILL');
  expect((await result).signal).toBe('SIGKILL');
  return (await target.cleanUp()).map(({ outcome }) => outcome);
}

describe('import --into', () => {
  test('leaves nothing when the connection is cut at any stage, and all when only the answer to COMMIT is lost', async () => {
    const target = await withXenia();
    const before = await contentsOf(target);
    const run = (proxy: DatabaseProxy) => target.import(archive, { ...target.via(proxy), into: 'xenia' });
    for (const [stage, statement] of Object.entries(INTO_STAGES)) {
      await cutAt(statement, 'cut', (proxy) => failureOf(run(proxy)));
      expect(await contentsOf(target), stage).toEqual(before);
    }
    await cutAt(COMMIT, 'lose-answer', run);
    expect(await target.differences(archive, 'xenia', { stateDir: target.stateDir })).toEqual([]);
  });

  test('is all or nothing after kill -9 and cleanup, with its receipt', async () => {
    const target = await withXenia();
    const before = await contentsOf(target);
    expect(await killAt(target, ['import', '--into', 'xenia'], COMMIT)).toEqual(['rolled-back']);
    expect(await contentsOf(target)).toEqual(before);
    expect(await killAt(target, ['import', '--into', 'xenia'], COMMIT, true)).toEqual(['completed']);
    await undo(target, archive);
    expect(await contentsOf(target)).toEqual(before);
  });
});

describe.each([
  ['a new user', undefined],
  ['an import into a user', 'xenia'],
])('the undo of %s', (_, into) => {
  async function imported() {
    const target = await withXenia();
    const before = await contentsOf(target);
    await target.import(archive, { into });
    return { target, before, after: await contentsOf(target) };
  }

  test('changes nothing when the connection is cut at any stage, and all when only the answer to COMMIT is lost', async () => {
    const { target, before, after } = await imported();
    const run = (proxy: DatabaseProxy) => undo(target, archive, target.via(proxy));
    const stages = { ...UNDO_STAGES, ...(into && { restoring: RESTORING }), commit: COMMIT };
    for (const [stage, statement] of Object.entries(stages)) {
      await cutAt(statement, 'cut', (proxy) => failureOf(run(proxy)));
      expect(await contentsOf(target), stage).toEqual(after);
    }
    await cutAt(COMMIT, 'lose-answer', run);
    expect(await contentsOf(target)).toEqual(before);
  });

  test('is all or nothing after kill -9 and cleanup', async () => {
    const { target, before, after } = await imported();
    for (const statement of [UNDO_STAGES['opening the claim'], COMMIT]) {
      expect(await killAt(target, ['undo'], statement)).toEqual(['rolled-back']);
      expect(await contentsOf(target)).toEqual(after);
    }
    expect(await killAt(target, ['undo'], COMMIT, true)).toEqual(['completed']);
    expect(await contentsOf(target)).toEqual(before);

    await target.import(archive, { into });
    expect(await killAt(target, ['undo'], DELETING_THE_CLAIM, true)).toEqual(['completed']);
    expect(await contentsOf(target)).toEqual(before);
  });
});

test('a cleanup that takes a running undo for dead makes it fail, and no file goes', async () => {
  const target = await world.newTarget();
  await target.import(archive);
  const proxy = await DatabaseProxy.start(world.installation.server);
  const held = proxy.intercept(UNDO_STAGES['the rows'], 'hold');
  const outcome = failureOf(undo(target, archive, target.via(proxy)));
  const { release } = await held;
  expect(await target.cleanUp()).toMatchObject([{ outcome: 'running' }]);
  target.editJournals({ pid: 0 });
  expect(await target.cleanUp()).toMatchObject([{ outcome: 'rolled-back' }]);
  release();
  expect((await outcome).code).toBe('undo-cancelled');
  await target.expectComplete(archive, 'percy');
});
