import { sql } from 'kysely';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { withSite } from '#move';
import { writeAccessObstacles } from '#move/import';
import type { Context, InstallationOptions } from '#ox';
import { DatabaseProxy } from '../support/database-proxy.js';
import { holdImports, onCleanup, startMariadb } from '../support/index.js';
import { failureOf, problemCodes, type Site, type SmallWorld, STAGES, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  const server = await startMariadb({ args: ['--innodb-rollback-on-timeout'] });
  onCleanup(server.stop);
  world = await smallWorld({ server });
});

function inSession<T>(
  site: Site,
  use: (context: Context) => Promise<T>,
  options: { installation: InstallationOptions } = site.via(),
): Promise<T> {
  return withSite(options.installation, (open) => open.withContext(site.id, use));
}

describe('the dry run foresees', () => {
  test.each(['read_only', 'tx_read_only'])('a server with %s, as the import does', async (setting) => {
    const target = await world.newTarget();
    await target.during(`SET GLOBAL ${setting} = ON`, `SET GLOBAL ${setting} = OFF`);
    for (const dryRun of [true, false]) {
      const refusal = await failureOf(target.import(world.archives.connie, { dryRun }));
      expect(problemCodes(refusal)).toEqual(['database-read-only']);
      expect(refusal.message).toContain(`${setting} is on`);
    }
    expect(target.storedFiles()).toEqual([]);
  });

  test('each right that the account lacks, until it has them through a role', async () => {
    const { installation } = world;
    const { schema, configdb, server, oxConfig } = installation;
    const target = await world.newTarget();
    await installation.sql("CREATE USER modest@'%' IDENTIFIED BY 'sample'; CREATE ROLE writer");
    await installation.sql("GRANT writer TO modest@'%'; SET DEFAULT ROLE writer FOR modest@'%'");
    await installation.sql("GRANT SELECT, INSERT ON ??.* TO modest@'%'", [schema]);
    await installation.sql("GRANT SELECT ON ??.* TO modest@'%'", [configdb]);
    const usePool = (...account: string[]) =>
      installation.sql('UPDATE configdb.db_pool SET login = ?, password = ?', account);
    await usePool('modest', 'sample');
    onCleanup(() => usePool(server.user, server.password));
    const modest = {
      installation: { oxConfig, configdb: `mysql://modest:sample@${server.host}:${server.port}/${configdb}` },
    };

    const before = await target.state({ sequences: true });
    const { problems } = await failureOf(target.import(world.archives.percy, { ...modest, dryRun: true }));
    expect(problems).toEqual([
      {
        code: 'database-rights-missing',
        message: expect.stringMatching(/UPDATE on contextAttribute, .* more; DELETE on contextAttribute\. Grant/),
      },
      {
        code: 'database-rights-missing',
        message: expect.stringContaining('INSERT on filestore2user; DELETE on filestore2user.'),
      },
    ]);
    expect(await target.state({ sequences: true })).toEqual(before);
    const forAnyUser = () => inSession(target, (context) => writeAccessObstacles(context), modest);
    expect(await forAnyUser()).toHaveLength(2);

    await installation.sql('GRANT UPDATE, DELETE ON ??.* TO writer', [schema]);
    await installation.sql('GRANT INSERT, DELETE ON ??.filestore2user TO writer', [configdb]);
    expect(await forAnyUser()).toEqual([]);
    await target.import(world.archives.percy, modest);
    await target.expectComplete(world.archives.percy, 'percy');
  });
});

test("the limits that a site sets for OX's requests do not apply", async () => {
  const target = await world.newTarget();
  await target.during(
    "SET GLOBAL max_statement_time = 0.001, max_join_size = 1, sql_safe_updates = ON, completion_type = 'RELEASE'",
    "SET GLOBAL max_statement_time = 0, max_join_size = DEFAULT, sql_safe_updates = OFF, completion_type = 'NO_CHAIN'",
  );
  const archive = await world.source.export('percy');
  await target.import(archive);
  await target.expectComplete(archive, 'percy');
});

test('a server that rolls a transaction back when it has waited for a lock makes the import start over', async () => {
  const target = await world.newTarget();
  const proxy = await DatabaseProxy.start(world.installation.server);
  const release = await holdImports(world.installation, target.id);
  void proxy.intercept(STAGES['the start of the transaction'], 'hold').then((first) => first.release());
  void proxy.intercept(STAGES['the start of the transaction'], 'hold').then((second) => release().then(second.release));
  await target.import(world.archives.percy, target.via(proxy));
  await target.expectComplete(world.archives.percy, 'percy');
});

test('a result whose reader stalls leaves the session free, and arrives whole and in order', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onCleanup(() => void vi.useRealTimers());
  const numbers = await inSession(world.source, async ({ connection, db }) => {
    const query = sql`SELECT seq, UNHEX(REPEAT('ff', 100)) FROM seq_1_to_100000`;
    const seen: number[] = [];
    for await (const rows of connection.stream({ compile: () => query.compile(db) })) {
      if (seen.length === 0) {
        let isFree = false;
        void connection.execute('DO 0').then(() => (isFree = true));
        await vi.waitUntil(() => vi.advanceTimersByTime(3000) && isFree, 60_000);
      }
      for (const [number, bytes] of rows) if (Buffer.isBuffer(bytes) && bytes[99] === 0xff) seen.push(Number(number));
    }
    return seen;
  });
  expect(numbers).toHaveLength(100_000);
  expect(numbers.every((number, index) => number === index + 1)).toBe(true);
});
