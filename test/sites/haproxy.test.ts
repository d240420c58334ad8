// Each case outlasts the timeouts of Debian's HAProxy. They start together, so that the wait is paid once.

import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { exportUser } from '#api';
import { withSite } from '#move';
import { importUser } from '#move/import';
import { COMMIT, failureOf, type Site } from '../safety/site.js';
import { addManyContacts } from '../support/bulk-data.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { addDriveFile, connect, holdImports, tempPath } from '../support/index.js';
import { type ClusterWorld, clusterWorld } from './support/cluster.js';
import { DEBIAN_TIMEOUT_SECONDS, startHaproxy } from './support/haproxy.js';

const outlastTimeouts = () => setTimeout((DEBIAN_TIMEOUT_SECONDS + 5) * 1000);

let world: ClusterWorld;

/** The pause comes between the claim and the transaction, where the files are written. */
async function slowFiles(target: Site) {
  const options = {
    ...world.through(world.balancer),
    archive: world.archives.percy,
    context: target.id,
    stateDir: target.stateDir,
  };
  await withSite(options.installation, (site) => importUser(site, { ...options, onJournal: outlastTimeouts }));
  return target;
}

async function waitForLock(target: Site) {
  const release = await holdImports(world.installation, target.id);
  const proxy = await startHaproxy([world.nodes[0]]);
  await Promise.all([target.import(world.archives.percy, world.through(proxy)), outlastTimeouts().then(release)]);
  return target;
}

async function slowPipe(user: string) {
  const [output, archive] = [new PassThrough(), tempPath('user.zip')];
  await Promise.all([
    exportUser({ ...world.through(world.balancer), context: 1, user, output }).then(() => output.end()),
    outlastTimeouts().then(() => pipeline(output, createWriteStream(archive))),
  ]);
  return archive;
}

async function strandedCommit(target: Site) {
  const proxy = await DatabaseProxy.start(await startHaproxy([world.nodes[0]]));
  void proxy.intercept(COMMIT, 'strand');
  return { target, error: await failureOf(target.import(world.archives.percy, target.via(proxy))) };
}

async function startCases() {
  const [first, second, third] = [await world.newTarget(), await world.newTarget(), await world.newTarget()];
  const cases = {
    slowFiles: slowFiles(first),
    waitForLock: waitForLock(second),
    strandedCommit: strandedCommit(third),
    lars: slowPipe('lars'),
    fiona: slowPipe('fiona'),
  };
  await Promise.allSettled(Object.values(cases));
  return cases;
}

let cases: Awaited<ReturnType<typeof startCases>>;
beforeAll(async () => {
  world = await clusterWorld();
  // Both users have far more than the buffers between the server and the pipe hold, and it does not compress.
  const { context } = world.source;
  await addManyContacts(context, await context.addUser({ login: 'lars' }), 5000);
  const noise = `TO_BASE64(CONCAT(${Array(6).fill('RANDOM_BYTES(1024)')}))`;
  await world.installation.sql(`UPDATE prg_contacts SET field17 = ${noise} WHERE cid = 1 AND userid IS NULL`);
  const versions = Array.from({ length: 4 }, () => randomBytes(10 << 20));
  await addDriveFile(context, await context.addUser({ login: 'fiona' }), { name: 'film.bin', versions });
  for (const node of world.nodes) {
    const connection = await connect(node);
    await connection.query('SET GLOBAL max_statement_time = 10, idle_readonly_transaction_timeout = 10');
    await connection.end();
  }
  cases = await startCases();
}, 400_000);

test('an import whose files take longer than the timeouts arrives', async () => {
  await (await cases.slowFiles).expectComplete(world.archives.percy, 'percy');
});

test('an import that waits for a lock for longer than the timeouts arrives', async () => {
  await (await cases.waitForLock).expectComplete(world.archives.percy, 'percy');
});

test.each([
  ['rows', 'lars'],
  ['files', 'fiona'],
] as const)('an export whose pipe stalls among the %s is whole, whatever max_statement_time is', async (_, login) => {
  expect(await world.source.differences(await cases[login], login)).toEqual([]);
});

test('an import whose session is stranded at COMMIT waits until the server ends it, and leaves nothing', async () => {
  const { target, error } = await cases.strandedCommit;
  expect(error.code).toBe('database-connection-lost');
  expect([target.storedFiles(), target.journals(), await target.claims()]).toEqual([[], [], []]);
});
