import { beforeAll, describe, expect, test } from 'vitest';
import { COMMIT, failureOf, namesOf, Site, type SmallWorld, STAGES, smallWorld } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import {
  type DatabaseServer,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  startCli,
  TARGET_CONTEXT,
} from '../support/index.js';
import { startMysql57 } from './support/mysql-5.7.js';

let mysql: DatabaseServer;
beforeAll(async () => {
  mysql = await startMysql57();
}, 400_000);

test.each([
  ['MySQL', '7.10.6', 'MySQL', '7.10.6'],
  ['MySQL', '7.10.6', 'MariaDB', '8.19'],
  ['MariaDB', '8.19', 'MySQL', '8.19'],
] as const)('Anna moves from %s with %s to %s with %s, and verifies on both sides', async (from, old, to, version) => {
  const on = (product: string) => (product === 'MySQL' ? { server: mysql } : {});
  const source = new Site(await sampleSource({ ...on(from), version: old }), SOURCE_CONTEXT);
  const target = new Site(await sampleTarget({ ...on(to), version }), TARGET_CONTEXT);
  const archive = await source.export('anna', { include: ['all'] });
  await target.import(archive, { dryRun: true });
  expect(await target.import(archive)).toMatchObject({ userId: 9101, login: 'anna' });
  expect(await target.verify(archive, 'anna')).toMatchObject({ differences: [], comparedAs: 'copy' });
  expect(await source.verify(archive, 'anna')).toMatchObject({ differences: [], comparedAs: 'source' });
});

describe('on MySQL', () => {
  let world: SmallWorld;
  beforeAll(async () => {
    world = await smallWorld({ server: mysql });
  });

  test('an import succeeds when the answer to COMMIT is lost', async () => {
    const [target, proxy] = [await world.newTarget(), await DatabaseProxy.start(mysql)];
    void proxy.intercept(COMMIT, 'lose-answer');
    await target.import(world.archives.percy, target.via(proxy));
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test('cleanup takes back an import that was killed before its commit', async () => {
    const [target, proxy] = [await world.newTarget(), await DatabaseProxy.start(mysql)];
    const before = await target.state();
    const held = proxy.intercept(COMMIT, 'hold');
    const args = ['import', world.archives.percy, '--context', target.id, ...proxy.flags];
    const { child, result } = startCli(args, target.cli);
    await Promise.race([held, result]);
    child.kill('SIGKILL');
    await result;
    expect(await target.cleanUp()).toMatchObject([{ outcome: 'rolled-back' }]);
    expect(await target.state()).toEqual(before);
  });

  test('of three imports with one address, one wins', async () => {
    const [target, proxy] = [await world.newTarget(), await DatabaseProxy.start(mysql)];
    const logins = ['one', 'two', 'three'];
    const held = logins.map(() => proxy.intercept(STAGES['taking the turn'], 'hold'));
    const running = logins.map((login) =>
      target.import(world.archives.connie, { ...target.via(proxy), ...namesOf(login), email: 'same@new.example' }).then(
        () => 'imported',
        ({ code }) => code,
      ),
    );
    for (const { release } of await Promise.all(held)) release();
    expect((await Promise.all(running)).sort()).toEqual(['email-taken', 'email-taken', 'imported']);
  });

  test('the dry run foresees a binary log that cannot take the transaction', async () => {
    const target = await world.newTarget();
    await target.during('SET GLOBAL max_binlog_cache_size = 4096', 'SET GLOBAL max_binlog_cache_size = DEFAULT');
    expect((await failureOf(target.import(world.archives.percy, { dryRun: true }))).code).toBe('transaction-too-large');
  });
});
