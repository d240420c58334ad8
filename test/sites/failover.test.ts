import { execFileSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { COMMIT, type Site, type SmallWorld, smallWorld } from '../safety/site.js';
import { DatabaseProxy } from '../support/database-proxy.js';
import { connect, mariadbClient, onCleanup, runCli, startCli, startMariadb } from '../support/index.js';
import { flagsOf } from './support/cluster.js';

let world: SmallWorld;
let standby: Awaited<ReturnType<typeof startMariadb>>;
/** Imports that were killed after their commit, before it, and after the standby had last caught up. */
let targets: Record<'committed' | 'uncommitted' | 'unreplicated', Site>;

async function killAtCommit(target: Site, fault: 'hold' | 'hold-answer'): Promise<void> {
  const proxy = await DatabaseProxy.start(world.installation.server);
  const held = proxy.intercept(COMMIT, fault);
  const args = ['import', world.archives.connie, '--context', target.id, ...proxy.flags];
  const { child, result } = startCli(args, target.cli);
  await Promise.race([held, result]);
  child.kill('SIGKILL');
  await result;
}

async function onStandby(statement: string, values: readonly unknown[] = []): Promise<void> {
  const connection = await connect(standby);
  await connection.query(statement, [...values]).finally(() => connection.end());
}

async function replicate(): Promise<void> {
  const { server, schema, configdb } = world.installation;
  const [dump, client] = [await mariadbClient('mariadb-dump', server), await mariadbClient('mariadb', standby)];
  const what = ['--single-transaction', '--hex-blob', '--databases', schema, configdb];
  const input = execFileSync(dump.path, [...dump.args, ...what], { env: dump.env, maxBuffer: 1 << 26 });
  execFileSync(client.path, client.args, { env: client.env, input });
  await onStandby('SET PASSWORD = PASSWORD(?)', [server.password]);
  standby = { ...standby, password: server.password };
}

beforeAll(async () => {
  const primary = await startMariadb();
  onCleanup(primary.stop);
  standby = await startMariadb();
  onCleanup(standby.stop);
  world = await smallWorld({ server: primary });
  targets = {
    committed: await world.newTarget(),
    uncommitted: await world.newTarget(),
    unreplicated: await world.newTarget(),
  };
  await killAtCommit(targets.committed, 'hold-answer');
  await killAtCommit(targets.uncommitted, 'hold');
  await replicate();
  await killAtCommit(targets.unreplicated, 'hold-answer');
});

const cleanUp = (target: Site) => runCli(['cleanup', ...flagsOf(standby)], target.cli);

test('cleanup removes nothing while the standby is read-only', async () => {
  await onStandby('SET GLOBAL read_only = ON');
  onCleanup(() => onStandby('SET GLOBAL read_only = OFF'));
  expect(await cleanUp(targets.uncommitted)).toMatchObject({ code: 1, stdout: expect.stringContaining('read-only') });
  expect(targets.uncommitted.storedFiles()).toHaveLength(4);
});

test.each([
  ['committed', 0, 'completed', 4],
  ['uncommitted', 0, 'rolled-back', 0],
  ['unreplicated', 1, 'failed', 4],
] as const)('after a failover, cleanup of the %s import exits with %i', async (which, code, outcome, files) => {
  const target = targets[which];
  expect(await cleanUp(target)).toMatchObject({ code, stdout: expect.stringContaining(`${outcome}: `) });
  expect(target.storedFiles()).toHaveLength(files);
  expect(target.journals()).toHaveLength(code);
});

test('after a failover, an unchanged source verifies as the source', async () => {
  const args = ['verify', world.archives.connie, '--context', 1, '--user', 'connie', '--json', ...flagsOf(standby)];
  expect(JSON.parse((await runCli(args, world.source.cli)).stdout)).toMatchObject({
    equal: true,
    comparedAs: 'source',
  });
});
