import { beforeAll, expect, test } from 'vitest';
import { COMMIT, failureOf } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { startCli } from '../support/index.js';
import { contentsOf, UNDO_STAGES, undo } from '../undo/undo.js';
import { type ClusterWorld, clusterWorld } from './support/cluster.js';

let world: ClusterWorld;
beforeAll(async () => {
  world = await clusterWorld();
});

test.each([undefined, 'xenia'])('a killed undo is settled on another node, with --into %s', async (into) => {
  const [target, archive] = [await world.newTarget(), world.archives.percy];
  await target.context.addUser({ login: 'xenia' });
  const before = await contentsOf(target);
  await target.import(archive, { into });
  const imported = await contentsOf(target);
  for (const [fault, outcome, contents] of [
    ['hold', 'rolled-back', imported],
    ['hold-answer', 'completed', before],
  ] as const) {
    const proxy = await DatabaseProxy.start(world.nodes[0]);
    const held = proxy.intercept(COMMIT, fault);
    const { child, result } = startCli(['undo', archive, '-c', target.id, ...proxy.flags], target.cli);
    await Promise.race([held, result]);
    child.kill('SIGKILL');
    await result;
    expect(await target.cleanUp(world.through(world.nodes[1]))).toMatchObject([{ outcome }]);
    expect(await contentsOf(target)).toEqual(contents);
  }
});

test('an undo cannot commit once a cleanup on another node has closed its claim', async () => {
  const [target, archive] = [await world.newTarget(), world.archives.connie];
  await target.import(archive);
  const proxy = await DatabaseProxy.start(world.nodes[0]);
  const held = proxy.intercept(UNDO_STAGES['the quota row'], 'hold');
  const outcome = failureOf(undo(target, archive, target.via(proxy)));
  const { release } = await held;
  target.editJournals({ pid: 0 });
  expect(await target.cleanUp(world.through(world.nodes[1]))).toMatchObject([{ outcome: 'rolled-back' }]);
  release();
  expect((await outcome).code).toBe('undo-cancelled');
  await target.expectComplete(archive, 'connie');
});
