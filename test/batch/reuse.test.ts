import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runBatch } from '#batch';
import { copyUser, withSites } from '#move/copy';
import { twoContexts } from '../cli/two-contexts.js';
import { byName } from '../soap/requests.js';
import { startService } from '../soap/running-service.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { eventually, kill, migration, numbered } from './migration.js';

test('a further user with one file costs a batch no connection, no reading of a schema and under 400 statements', async () => {
  const logins = numbered(8);
  const m = await migration(logins);
  const costOf = async (users: string[]) => {
    const proxy = await DatabaseProxy.start(m.source.server);
    const [installation, toInstallation] = [m.source, m.target].map(({ oxConfig }) => ({
      oxConfig,
      databaseHosts: proxy.hosts,
    }));
    m.writeList(...users.map((login) => `${login},1,2`));
    const host = { installation, toInstallation, stateDir: m.stateDir };
    expect(await runBatch({ list: m.list, host, choices: {}, jobs: 1 })).toMatchObject({ moved: users.length });
    // How many pings there are depends on the clock.
    const statements = proxy.statements.filter((statement) => statement !== 'DO 0');
    const schemas = statements.filter((statement) => statement.includes('ORDER BY ordinal_position'));
    return { connections: proxy.connections, statements: statements.length, schemas: schemas.length };
  };

  const [two, six] = [await costOf(logins.slice(0, 2)), await costOf(logins.slice(2))];

  expect([two.schemas, six.schemas]).toEqual([2, 2]);
  // On a slow machine a session can reach its age, or a heartbeat need one.
  expect((six.connections - two.connections) / 4).toBeLessThan(1);
  expect((six.statements - two.statements) / 4).toBeLessThan(400);
});

test('sites that are kept notice a changed schema, a changed context and lost connections', async () => {
  const m = await migration(['ada', 'ben', 'cy']);
  const proxy = await DatabaseProxy.start(m.source.server);
  const [installation, toInstallation] = [m.source, m.target].map(({ oxConfig }) => ({
    oxConfig,
    databaseHosts: proxy.hosts,
  }));
  const options = { installation, toInstallation, fromContext: 1, toContext: 2, stateDir: m.stateDir };

  await withSites(options, async (sites) => {
    const copy = (user: string) => copyUser(sites, { ...options, user });
    await copy('ada');

    await m.source.sql("ALTER TABLE user ADD mood varchar(8) DEFAULT 'fine'");
    await expect(copy('ben')).rejects.toThrow('--drop-column user.mood');
    await m.target.sql('ALTER TABLE user ADD mood varchar(8)');
    await copy('ben');
    expect(await m.target.values("SELECT mood FROM user WHERE cid = 2 AND mail LIKE 'ben@%'")).toEqual([['fine']]);

    await m.target.sql('UPDATE configdb.context SET quota_max = 20 WHERE cid = 2');
    await expect(copy('cy')).rejects.toThrow('quota');
    await m.target.sql('UPDATE configdb.context SET quota_max = 30 WHERE cid = 2');

    proxy.cutAll();
    expect(await copy('cy')).toMatchObject({ verification: { equal: true } });
  });
  await m.expectExactlyOnce();
});

test('the service notices a changed configuration at its next call', async () => {
  const installation = await twoContexts();
  const service = await startService(installation);
  expect((await service.call(byName('nobody'))).body).toContain('No such user');
  writeFileSync(join(installation.oxConfig, 'unified.properties'), 'com.openexchange.unifiedquota.enabled=true\n');
  await installation.context(1).addUser({ login: 'petra', filestore: 'personal' });

  expect((await service.call(byName('petra'))).body).toContain('UCP-0013');
});

test('a long list, which goes to several threads, is rolled back by a signal and finished after a crash', {
  tags: 'slow',
}, async () => {
  const m = await migration(numbered(16));
  const release = await m.holdBeforeCommit();
  const interrupted = m.start(['batch', m.list]);
  await eventually(() => expect(m.storedFiles()).toHaveLength(4));
  interrupted.child.kill('SIGINT');
  expect([(await interrupted.result).code, m.storedFiles()]).toEqual([130, []]);

  const killed = m.start(['batch', m.list]);
  await eventually(() => expect(m.storedFiles()).toHaveLength(4));
  await kill(killed);
  await release();

  expect((await m.batch()).code).toBe(0);
  await m.expectExactlyOnce();
});
