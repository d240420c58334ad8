import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { DatabaseProxy } from '../support/database-proxy.js';
import { CLI, tempDirectory, tempPath } from '../support/index.js';
import { CLOSING_THE_CLAIM, COMMIT, failureOf, LAST_STEP, type SmallWorld, STAGES, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

async function proxiedTarget() {
  const target = await world.newTarget();
  return { target, before: await target.state(), proxy: await DatabaseProxy.start(world.installation.server) };
}

describe.each(['connie', 'percy'] as const)('the import of %s', (login) => {
  test('leaves nothing when it fails or is aborted at any report of progress, and then succeeds', {
    tags: 'slow',
  }, async () => {
    const target = await world.newTarget();
    const before = await target.state();
    const archive = world.archives[login];
    for (const stage of ['check', 'files', 'rows', 'commit']) {
      const at = (act: () => void) => (progress: { stage: string; done: number }) => {
        if (progress.stage === stage && progress.done > 0) act();
      };
      const fault = new Error(`Failed at ${stage}`);
      const fail = at(() => {
        throw fault;
      });
      await expect(target.import(archive, { onProgress: fail })).rejects.toBe(fault);
      expect(await target.state(), stage).toEqual(before);

      const stop = new AbortController();
      const aborted = target.import(archive, { signal: stop.signal, onProgress: at(() => stop.abort()) });
      expect((await failureOf(aborted)).code).toBe('interrupted');
      expect(await target.state(), stage).toEqual(before);
    }
    await target.import(archive);
    await target.expectComplete(archive, login);
  });

  test('leaves nothing when its connection drops at any stage, and then succeeds', { tags: 'slow' }, async () => {
    const { target, before, proxy } = await proxiedTarget();
    for (const [stage, statement] of Object.entries(STAGES)) {
      void proxy.intercept(statement, login === 'connie' ? 'lose-answer' : 'strand');
      const error = await failureOf(target.import(world.archives[login], target.via(proxy)));
      expect(error.code, stage).toBe('database-connection-lost');
      proxy.cutAll();
      expect(await target.state(), stage).toEqual(before);
    }
    await target.import(world.archives[login]);
    await target.expectComplete(world.archives[login], login);
  });

  test.each(['cut', 'strand'] as const)('leaves nothing when COMMIT never arrives (%s)', async (fault) => {
    const { target, before, proxy } = await proxiedTarget();
    void proxy.intercept(COMMIT, fault);
    // The server would end the stranded session by itself after 20 s, as the tests of the sites show.
    void proxy.intercept(CLOSING_THE_CLAIM, 'hold').then(() => proxy.cutAll());
    const error = await failureOf(target.import(world.archives[login], target.via(proxy)));
    expect(error.code).toBe('database-connection-lost');
    expect(await target.state()).toEqual(before);
  });

  test('succeeds when only the answer to COMMIT is lost', async () => {
    const { target, proxy } = await proxiedTarget();
    void proxy.intercept(COMMIT, 'lose-answer').then(() => proxy.cutAll());
    expect(await target.import(world.archives[login], target.via(proxy))).toMatchObject({ userId: 3, login });
    await target.expectComplete(world.archives[login], login);
  });
});

describe('a dropped connection', () => {
  test('while files are written is replaced', async () => {
    const { target, proxy } = await proxiedTarget();
    const onProgress = ({ stage, done }: { stage: string; done: number }) => {
      if (stage === 'files' && done > 0) proxy.cutAll();
    };
    await target.import(world.archives.percy, { ...target.via(proxy), onProgress });
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test('while files are written, with the database staying away, leaves only the claim, which cleanup deletes', {
    tags: 'slow',
  }, async () => {
    const { target, before, proxy } = await proxiedTarget();
    const onProgress = ({ stage, done }: { stage: string; done: number }) => {
      if (stage !== 'files' || done === 0) return;
      proxy.reachable = false;
      proxy.cutAll();
    };
    const error = await failureOf(target.import(world.archives.percy, { ...target.via(proxy), onProgress }));
    expect(error.code).toBe('database-connection-lost');
    expect(error.message).toContain('Run "usercopy cleanup');
    expect(target.storedFiles()).toEqual([]);
    expect(await target.cleanUp()).toMatchObject([{ outcome: 'rolled-back' }]);
    expect(await target.state()).toEqual(before);
  });

  test('in the step after the commit is replaced', async () => {
    const { target, proxy } = await proxiedTarget();
    void proxy.intercept(LAST_STEP, 'cut');
    await target.import(world.archives.percy, target.via(proxy));
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test('during COMMIT, with the database staying away, keeps files and journal for cleanup to settle', {
    tags: 'slow',
  }, async () => {
    const lose = async (fault: 'cut' | 'lose-answer', { target, proxy }: Awaited<ReturnType<typeof proxiedTarget>>) => {
      void proxy.intercept(COMMIT, fault).then(() => {
        proxy.reachable = false;
      });
      const error = await failureOf(target.import(world.archives.percy, target.via(proxy)));
      expect(error.code).toBe('import-outcome-unknown');
      expect(error.message).toContain(`Run "usercopy cleanup --state-dir ${target.stateDir}"`);
      return (await target.cleanUp()).map(({ outcome }) => outcome);
    };
    const [early, late] = [await proxiedTarget(), await proxiedTarget()];
    const outcomes = await Promise.all([lose('cut', early), lose('lose-answer', late)]);
    expect(outcomes).toEqual([['rolled-back'], ['completed']]);
    expect((await early.target.state()).paths.filter((path) => path.includes(`${early.target.id}_ctx`))).toEqual([]);
    await late.target.expectComplete(world.archives.percy, 'percy');
  });
});

test('an abort during a COMMIT that gets no answer is settled by asking the database', async () => {
  const { target, proxy } = await proxiedTarget();
  const stop = new AbortController();
  void proxy.intercept(COMMIT, 'hold-answer').then(() => stop.abort());
  const options = { ...target.via(proxy), signal: stop.signal, onCases: () => {} };
  const result = await target.import(world.archives.percy, options);
  expect(result.userId).toBe(3);
  await target.expectComplete(world.archives.percy, 'percy');
});

test.each([
  ['the last table', 'BEFORE INSERT ON infostore_document'],
  ['the quota row', 'BEFORE UPDATE ON filestore_usage'],
])('a database that rejects %s is left as it was', async (_, moment) => {
  const target = await world.newTarget();
  const before = await target.state();
  await target.during(
    `CREATE TRIGGER reject ${moment} FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Not today'`,
    'DROP TRIGGER reject',
  );
  expect((await failureOf(target.import(world.archives.percy))).message).toContain('said: Not today');
  expect(await target.state()).toEqual(before);
});

describe('nothing is left', () => {
  test.each(['connie', 'percy'] as const)('when the store stops taking bytes in a file of %s', async (login) => {
    const target = await world.newTarget();
    const before = await target.state();
    const args = ['import', world.archives[login], '--context', `${target.id}`, '--state-dir', target.stateDir];
    const command = [process.execPath, CLI, ...args, '--ox-config', world.installation.oxConfig];
    // Unlike permissions, a limit on the size of files also binds root.
    const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -f 100 && exec "$@"', 'sh', ...command]);
    expect(String(stderr)).toMatch(/Cannot write "hashed\/\S+" to the filestore .*EFBIG/);
    expect(status).toBe(1);
    expect(await target.state()).toEqual(before);
  });

  test('when no directory can be made in the store', async () => {
    const target = await world.newTarget();
    mkdirSync(target.context.store.directory);
    writeFileSync(join(target.context.store.directory, 'hashed'), '');
    const before = await target.state();
    expect((await failureOf(target.import(world.archives.percy))).message).toContain(target.context.store.directory);
    expect(await target.state()).toEqual(before);
  });

  test('when the store is not mounted', async () => {
    const target = await world.newTarget();
    const before = await target.state({ sequences: true });
    const filestorePaths = { [world.installation.filestore]: join(tempDirectory(), 'unmounted') };
    const installation = { oxConfig: world.installation.oxConfig, filestorePaths };
    expect((await failureOf(target.import(world.archives.percy, { installation }))).code).toBe('filestore-not-found');
    expect(await target.state({ sequences: true })).toEqual(before);
  });

  test('when the journal cannot be written', async () => {
    const target = await world.newTarget();
    const before = await target.state();
    const stateDir = tempPath('a-file');
    writeFileSync(stateDir, '');
    expect((await failureOf(target.import(world.archives.percy, { stateDir }))).code).toBe('journal-unwritable');
    expect(await target.state()).toEqual(before);
  });
});
