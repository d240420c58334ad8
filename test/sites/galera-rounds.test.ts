import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { COMMIT, Site, STAGES } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { startCli } from '../support/index.js';
import { type ClusterWorld, clusterWorld } from './support/cluster.js';

const SEED = Number(process.env.USERCOPY_TEST_SEED ?? 20_240_611);
const ROUNDS = Number(process.env.USERCOPY_TEST_RUNS ?? 100);

/** The statements that follow the files. */
const MOMENTS = {
  'the start of the transaction': STAGES['the start of the transaction'],
  'the rows': STAGES['the rows'],
  'the turn': STAGES['taking the turn'],
  'the quota row': STAGES['the quota row'],
  'the claim': /^delete from `contextAttribute`.*usercopy\/import/,
  COMMIT,
};

const round = fc.record({
  login: fc.constantFrom('connie', 'percy'),
  moment: fc.oneof(
    fc.constant('COMMIT' as const),
    fc.constantFrom(...(Object.keys(MOMENTS) as (keyof typeof MOMENTS)[])),
  ),
  /** Whether the server has run the statement when the fault comes. */
  answered: fc.boolean(),
  fault: fc.constantFrom('kill -9', 'a lost connection', 'no fault'),
  /** A cleanup that is mistaken takes the running import for dead. */
  cleanup: fc.constantFrom('a mistaken', 'a mistaken', 'an ordinary'),
  cleanupNode: fc.constantFrom(0, 1, 2),
  /** How long the cleanup has run when the import goes on. */
  headStartMs: fc.integer({ min: 0, max: 120 }),
});
const rounds = fc.sample(fc.noBias(round), { seed: SEED, numRuns: ROUNDS });
type Round = (typeof rounds)[number];

let world: ClusterWorld;
beforeAll(async () => {
  world = await clusterWorld();
});

/** Only a kill needs a process. `succeeded` is undefined after one. */
function startImport(target: Site, { login, fault }: Round, proxy: DatabaseProxy) {
  const archive = world.archives[login];
  if (fault === 'kill -9') {
    const { child, result } = startCli(['import', archive, '--context', target.id, ...proxy.flags], target.cli);
    return { strike: () => child.kill('SIGKILL'), succeeded: result.then(({ code }) => code === 0 || undefined) };
  }
  const succeeded = target.import(archive, target.via(proxy)).then(
    () => true,
    () => false,
  );
  return { strike: () => fault === 'a lost connection' && proxy.cutAll(), succeeded };
}

async function racingCleanup(target: Site, { cleanup, cleanupNode }: Round) {
  const through = world.through(world.nodes[cleanupNode]);
  if (cleanup === 'an ordinary') return target.cleanUp(through);
  const racer = new Site(target.installation, target.id);
  cpSync(target.stateDir, racer.stateDir, { recursive: true });
  racer.editJournals({ pid: 0 });
  return racer.cleanUp(through);
}

const arrivals: boolean[] = [];

test.each(rounds)(
  'round %#: $fault at $moment (answered: $answered) with $cleanup cleanup leaves all of $login or nothing',
  async (plan) => {
    const target = await world.newTarget();
    const proxy = await DatabaseProxy.start(world.balancer);
    const held = proxy.intercept(MOMENTS[plan.moment], plan.answered ? 'hold-answer' : 'hold');
    const { strike, succeeded } = startImport(target, plan, proxy);
    const { release } = await held;

    const racing = racingCleanup(target, plan);
    await new Promise((resolve) => setTimeout(resolve, plan.headStartMs));
    release();
    strike();
    const [told, raced] = await Promise.all([succeeded, racing]);
    const settled = await target.cleanUp(world.through(world.balancer));

    const users = await world.installation.values('SELECT id FROM user WHERE cid = ? AND id > 2', [target.id]);
    const arrived = users.length > 0;
    arrivals.push(arrived);
    if (told !== undefined) expect(told, 'what the import said').toBe(arrived);
    const rightOutcomes = ['running', arrived ? 'completed' : 'rolled-back'];
    expect([...raced, ...settled].filter(({ outcome }) => !rightOutcomes.includes(outcome))).toEqual([]);
    expect(target.storedFiles()).toHaveLength(arrived ? 4 : 0);
    expect([target.journals(), await target.claims()]).toEqual([[], []]);
    if (arrived) await target.expectComplete(world.archives[plan.login], plan.login);
  },
);

test('the rounds have ended both ways', () => {
  expect(new Set(arrivals)).toEqual(new Set([true, false]));
});
