import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyUser } from '#api';
import {
  ATTACHMENT_BYTES,
  COMMIT,
  DRIVE_BYTES,
  failureOf,
  namesOf,
  problemCodes,
  type Site,
  STAGES,
} from '../safety/site.js';
import { addManyContacts } from '../support/bulk-data.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { connect, onCleanup } from '../support/index.js';
import { type ClusterWorld, clusterWorld } from './support/cluster.js';

let world: ClusterWorld;
/** A user without files. Her import changes no usage row, so only the turn can make two of them conflict. */
let fileless: string;
beforeAll(async () => {
  world = await clusterWorld();
  await world.source.context.addUser({ login: 'fay' });
  fileless = await world.source.export('fay');
});

const CONNIES_BYTES = DRIVE_BYTES + ATTACHMENT_BYTES;
const codeOf = (running: Promise<unknown>) => running.then(() => 'imported').catch(({ code }) => code);
const count = (proxy: DatabaseProxy, pattern: RegExp) => proxy.statements.filter((text) => pattern.test(text)).length;

/** Starts an import on a node, and holds it at a statement. */
async function importHeldAt(statement: RegExp, target: Site, node: 0 | 1 | 2, archive: string, names = {}) {
  const proxy = await DatabaseProxy.start(world.nodes[node]);
  const held = proxy.intercept(statement, 'hold');
  const outcome = codeOf(target.import(archive, { ...target.via(proxy), ...names }));
  return { proxy, outcome, ...(await held) };
}

test('a copy through the balancer verifies, and uses no named lock and no KILL', async () => {
  const target = await world.newTarget();
  const proxy = await DatabaseProxy.start(world.balancer);
  const places = { fromContext: 1, toContext: target.id, stateDir: target.stateDir };
  const { verification } = await copyUser({ ...target.via(proxy), ...places, user: 'percy' });
  expect(verification).toMatchObject({ equal: true, comparedAs: 'copy' });
  expect(count(proxy, COMMIT)).toBe(1);
  expect(count(proxy, /_LOCK\(|^KILL|@@hostname/i)).toBe(0);
});

describe('a node that is behind', () => {
  test('is not taken at its word when the answer to COMMIT is lost', async () => {
    const target = await world.newTarget();
    const { proxy, outcome, release } = await importHeldAt(STAGES['the quota row'], target, 0, world.archives.connie);
    const catchUp = await world.nodes[1].holdBack();
    proxy.target = world.nodes[1];
    const lost = proxy.intercept(COMMIT, 'lose-answer');
    release();
    await lost;
    await setTimeout(2000);
    expect(target.storedFiles()).toHaveLength(4);
    await catchUp();
    expect(await outcome).toBe('imported');
    await target.expectComplete(world.archives.connie, 'connie');
  });

  test('makes verify wait for the copy', async () => {
    const target = await world.newTarget();
    const catchUp = await world.nodes[1].holdBack();
    await target.import(world.archives.percy);
    const verified = target.differences(world.archives.percy, 'percy', world.through(world.nodes[1]));
    await setTimeout(2000);
    await catchUp();
    expect(await verified).toEqual([]);
  });
});

describe('cleanup through another node', () => {
  const moments = [
    ['before its transaction', STAGES['the start of the transaction']],
    ['at its commit', COMMIT],
  ] as const;

  test.each(moments)('leaves an import alone %s', async (_, statement) => {
    const target = await world.newTarget();
    const { outcome, release } = await importHeldAt(statement, target, 0, world.archives.percy);
    expect(await target.cleanUp(world.through(world.nodes[1]))).toMatchObject([{ outcome: 'running' }]);
    release();
    expect(await outcome).toBe('imported');
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test.each(moments)('that takes an import for dead %s makes it fail, and nothing is left', async (_, statement) => {
    const target = await world.newTarget();
    const before = await target.state();
    const { outcome, release } = await importHeldAt(statement, target, 0, world.archives.percy);
    target.editJournals({ pid: 0 });
    expect(await target.cleanUp(world.through(world.nodes[1]))).toMatchObject([{ outcome: 'rolled-back' }]);
    release();
    expect(await outcome).toBe('import-cancelled');
    expect(await target.state()).toEqual(before);
  });

  test('tells an import on another host from a dead one by its heartbeat', async () => {
    const [alive, dead] = [await world.newTarget(), await world.newTarget()];
    // The last statement before the transaction, whose session the server would not keep for that long.
    const start = /^SET SESSION wait_timeout = 20$/;
    const running = await importHeldAt(start, alive, 0, world.archives.percy);
    const cutOff = await importHeldAt(start, dead, 0, world.archives.percy);
    cutOff.proxy.reachable = false;
    for (const target of [alive, dead]) target.editJournals({ host: 'another.example' });
    const cleanUp = (target: Site) => target.cleanUp(world.through(world.nodes[2]));

    expect(await cleanUp(alive)).toMatchObject([{ outcome: 'running' }]);
    running.release();
    expect(await running.outcome).toBe('imported');
    expect(await cleanUp(dead)).toMatchObject([{ outcome: 'rolled-back' }]);
    expect(dead.storedFiles()).toEqual([]);
    cutOff.proxy.reachable = true;
    cutOff.release();
    expect(await cutOff.outcome).toBe('import-cancelled');
  });
});

describe('conflicts between nodes', () => {
  const upload = (target: Site, bytes: number) =>
    `UPDATE ${world.installation.schema}.filestore_usage SET used = used + ${bytes} WHERE cid = ${target.id}`;

  test('an upload just before the commit makes the import repeat its rows, and not its files', async () => {
    const target = await world.newTarget();
    const { proxy, outcome, release } = await importHeldAt(COMMIT, target, 1, world.archives.connie);
    const files = target.storedFiles();
    await world.installation.sql(upload(target, 1000));
    release();
    expect(await outcome).toBe('imported');
    expect(count(proxy, STAGES['the start of the transaction'])).toBe(2);
    expect(target.storedFiles()).toEqual(files);
    expect(await target.usage()).toMatchObject([{ used: 301_018 }]);
  });

  test('eight imports through the balancer all arrive while people upload', async () => {
    const target = await world.newTarget();
    const uploader = await connect(world.nodes[2]);
    onCleanup(() => uploader.destroy());
    const logins = Array.from({ length: 8 }, (_, index) => `user${index}`);
    let outcomes: string[] | undefined;
    void Promise.all(
      logins.map((login) =>
        codeOf(target.import(world.archives.connie, { ...world.through(world.balancer), ...namesOf(login) })),
      ),
    ).then((all) => (outcomes = all));
    let uploads = 0;
    while (!outcomes) {
      // An upload can lose against an import too.
      uploads += await uploader.query(upload(target, 1)).then(
        () => 1,
        () => 0,
      );
      await setTimeout(20);
    }
    expect(outcomes).toEqual(Array(8).fill('imported'));
    expect(await target.usage()).toMatchObject([{ used: 8 * CONNIES_BYTES + uploads }]);
    for (const login of logins) expect(await target.differences(world.archives.connie, login)).toEqual([]);
  });

  test.each([
    ['address', { email: 'same@new.example' }, 'email-taken'],
    ['display name', { displayName: 'Same' }, 'display-name-taken'],
  ])('of two imports with one %s that have both passed their checks, one wins', async (_, same, code) => {
    const target = await world.newTarget();
    const one = await importHeldAt(COMMIT, target, 0, fileless, { ...namesOf('one'), ...same });
    const two = await importHeldAt(COMMIT, target, 1, fileless, { ...namesOf('two'), ...same });
    one.release();
    two.release();
    expect([await one.outcome, await two.outcome].sort()).toEqual([code, 'imported']);
    expect(await world.installation.values('SELECT COUNT(*) FROM user WHERE cid = ?', [target.id])).toEqual([[2]]);
    expect([target.journals(), await target.claims()]).toEqual([[], []]);
  });
});

describe('the dry run foresees', () => {
  let large: string;
  beforeAll(async () => {
    const { context } = world.source;
    await addManyContacts(context, await context.addUser({ login: 'lars' }), 2000);
    large = await world.source.export('lars');
  });

  test.each([
    ['wsrep_max_ws_rows', 2000, 2100, 0],
    ['wsrep_max_ws_size', 850_000, 950_000, 2_147_483_647],
  ])('that %s is too low, and passes where the import does', async (setting, tooLow, enough, usual) => {
    const target = await world.newTarget();
    await target.during(`SET GLOBAL ${setting} = ${tooLow}`, `SET GLOBAL ${setting} = ${usual}`);
    const refusal = await failureOf(target.import(large, { dryRun: true }));
    expect(problemCodes(refusal)).toEqual(['transaction-too-large']);
    expect(refusal.message).toContain(`allows ${tooLow}. Raise ${setting}`);
    await world.installation.sql(`SET GLOBAL ${setting} = ${enough}`);
    await target.import(large);
    await target.expectComplete(large, 'lars');
  });
});

test('a share that is not mounted is refused by import and verify, and keeps the journal for cleanup', async () => {
  const [moved, crashed, fresh] = [await world.newTarget(), await world.newTarget(), await world.newTarget()];
  const through = world.through(world.balancer);
  await moved.import(world.archives.connie, through);
  const { outcome, release } = await importHeldAt(STAGES['the rows'], crashed, 0, world.archives.connie);
  crashed.editJournals({ pid: 0 });
  const { filestore } = world.installation;
  renameSync(filestore, `${filestore}.away`);
  mkdirSync(filestore);
  try {
    for (const dryRun of [true, false]) {
      expect(await codeOf(fresh.import(world.archives.connie, { ...through, dryRun }))).toBe('filestore-unrecognised');
    }
    expect(await codeOf(moved.verify(world.archives.connie, 'connie', through))).toBe('filestore-unrecognised');
    expect(await crashed.cleanUp(through)).toMatchObject([{ outcome: 'failed' }]);
    expect(readdirSync(filestore)).toEqual([]);
  } finally {
    renameSync(`${filestore}.away`, filestore);
  }
  expect(await crashed.cleanUp(through)).toMatchObject([{ outcome: 'rolled-back' }]);
  release();
  expect(await outcome).not.toBe('imported');
  expect(crashed.storedFiles()).toEqual([]);
});

// The last test, since the node stays dead.
test('an import whose node dies at COMMIT asks another node, takes its files back, and can be repeated', async () => {
  const target = await world.newTarget();
  const before = await target.state();
  const { proxy, outcome } = await importHeldAt(COMMIT, target, 2, world.archives.percy);
  proxy.target = world.balancer;
  await world.nodes[2].kill();
  expect(await outcome).toBe('database-connection-lost');
  expect(await target.state()).toEqual(before);
  await target.import(world.archives.percy, world.through(world.balancer));
  await target.expectComplete(world.archives.percy, 'percy');
});
