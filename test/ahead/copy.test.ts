import { readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { failureOf, type SmallWorld, smallWorld } from '../safety/site.js';
import { addDriveFile, cliJson, holdImports, runCli, startCli, tempPath } from '../support/index.js';
import { startS3Proxy } from '../support/s3-proxy.js';
import { startS3Server } from '../support/s3-server.js';
import { contentsIn, expectArrived, FIRST_FILES, KEPT, LAST_FILES, pathWith, workingUser } from './working-user.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

const VERIFIED = { verification: { equal: true }, sourceVerification: { equal: true } };
const copyLine = ({ login, target }) => ['copy', '-c', 1, '-d', target.id, '-u', login];
const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 20 });

/** Runs `act` once, when the files are written and compared. */
function beforeRows(act) {
  let isDone = false;
  return ({ step, stage }) => {
    if (isDone || step !== 'import' || stage !== 'rows') return;
    isDone = true;
    act();
  };
}

function overwrite(path, content) {
  writeFileSync(path, content);
  // The clock of a file system can stand still for some milliseconds.
  utimesSync(path, new Date(), new Date(Date.now() + 1000));
}

describe('a copy from store to store', () => {
  test('reports a wrong MD5 with its path, and its progress moves within a large file', async () => {
    const move = await workingUser(world);
    const versions = [{ content: Buffer.alloc(4 << 20, 'film'), file_md5sum: '0'.repeat(32) }];
    await addDriveFile(move.source.context, move.user, { name: 'film.bin', versions });
    const [steps, cases] = [[], []];
    const result = await move.copy({
      onProgress: ({ step, stage, done, total }) => stage === 'files' && steps.push({ step, done, total }),
      onCases: (batch) => void cases.push(...batch),
    });
    expect(result).toMatchObject(VERIFIED);
    expect(result.report.filter(({ code }) => code === 'file-checksum-differs')).toMatchObject([{ count: 1 }]);
    expect(cases.find(({ code }) => code === 'file-checksum-differs').object.path.at(-1)).toBe('film.bin');
    expect(steps.filter(({ step }) => step === 'export').at(-1)).toMatchObject({ total: 0 });
    expect(steps.filter(({ done }) => done > 1 << 20 && done < 4 << 20).length).toBeGreaterThan(1);
    expect(steps.at(-1)).toEqual({ step: 'import', done: result.fileBytes, total: result.fileBytes });
  });

  test('reports a wrong MD5 in a dry run too, unless that is to be quick', async () => {
    const move = await workingUser(world);
    const versions = [{ content: 'spoiled', file_md5sum: '0'.repeat(32) }];
    await addDriveFile(move.source.context, move.user, { name: 'spoiled.txt', versions });
    const wrongSums = async (quick) =>
      (await move.copy({ dryRun: true, quick })).report.filter(({ code }) => code === 'file-checksum-differs');
    expect(await wrongSums(false)).toMatchObject([{ count: 1 }]);
    expect(await wrongSums(true)).toEqual([]);
    expect(move.target.storedFiles()).toEqual([]);
  });

  test('notices a copy that is written to after it was compared', async () => {
    const move = await workingUser(world);
    const { verification } = await move.copy({
      onProgress: beforeRows(() => overwrite(pathWith(move.target, 'second'), 'SECOND')),
    });
    expect(verification.differences).toMatchObject([{ message: expect.stringContaining('notes.txt') }]);
  });

  test('notices an original that is written to, even if no row says so', async () => {
    const move = await workingUser(world, 'personal');
    const original = move.source
      .storedFiles()
      .find((path) => path.startsWith(move.user.store.directory) && readFileSync(path, 'utf8') === 'second');
    expect(await move.copy({ onProgress: beforeRows(() => overwrite(original, 'SECOND')) })).toMatchObject({
      verification: { equal: true },
      sourceVerification: { differences: [{ message: expect.stringContaining('notes.txt') }] },
    });
  });

  test('into a user who exists recognises a file that the user has already', async () => {
    const { target, login, copy } = await workingUser(world);
    const made = await target.context.addUser({ login });
    await addDriveFile(target.context, made, { name: 'log', versions: ['a log'] });
    expect(await copy({ into: login })).toMatchObject(VERIFIED);
    expect(contentsIn(target)).toEqual(FIRST_FILES.toSorted());
  });

  test('fails, and leaves nothing, if an original goes before it is copied', async () => {
    const move = await workingUser(world, 'personal');
    const onProgress = ({ step }) =>
      step === 'import' && rmSync(join(move.user.store.directory, 'hashed'), { recursive: true, force: true });
    expect(await failureOf(move.copy({ onProgress }))).toMatchObject({ code: 'file-missing' });
    expect([move.target.storedFiles(), move.target.journals()]).toEqual([[], []]);
  });
});

describe('copy --ahead', () => {
  test.each([undefined, 'personal'])('can be repeated, and the copy finds the files (store: %s)', async (store) => {
    const move = await workingUser(world, store);
    expect(await move.copy({ ahead: true, dryRun: true })).toMatchObject({ dryRun: true, ahead: true, files: 9 });
    expect(move.target.storedFiles()).toEqual([]);
    await move.copy({ ahead: true });
    expect(await move.copy({ ahead: true })).toMatchObject({ wentAhead: { files: 9 } });
    expect(contentsIn(move.target)).toEqual(FIRST_FILES.toSorted());
    await move.work();
    const result = await cliJson([...copyLine(move), '--quick'], move.target.cli);
    expect(result).toMatchObject({ ...VERIFIED, userId: 3, wentAhead: KEPT });
    expect(result.verification.unreadBytes).toBe(KEPT.bytes);
    await expectArrived(move);
  });

  test('without --quick, a waiting file that has other bytes is copied again', async () => {
    const move = await workingUser(world);
    await move.copy({ ahead: true });
    await move.work();
    writeFileSync(pathWith(move.target, 'second'), 'SECOND');
    const result = await move.copy();
    expect(result).toMatchObject({ ...VERIFIED, wentAhead: { files: 5 } });
    expect(result.verification).not.toHaveProperty('unreadBytes');
    await expectArrived(move);
  });

  test('serves a later import of a whole archive', async () => {
    const move = await workingUser(world);
    await move.copy({ ahead: true });
    await move.work();
    expect(await move.target.import(await move.source.export(move.login))).toMatchObject({ wentAhead: KEPT });
    await expectArrived(move);
  });

  test('a second half that is refused or interrupted leaves the waiting files', async () => {
    const move = await workingUser(world);
    await move.copy({ ahead: true });
    await move.work();
    expect(await failureOf(move.copy({ login: 'oxadmin' }))).toMatchObject({ code: 'login-taken' });
    const stop = new AbortController();
    const interrupted = move.copy({ signal: stop.signal, onProgress: beforeRows(() => stop.abort()) });
    expect(await failureOf(interrupted)).toMatchObject({ code: 'interrupted' });
    expect(contentsIn(move.target)).toEqual(FIRST_FILES.toSorted());
    expect(await move.copy({ quick: true })).toMatchObject({ ...VERIFIED, wentAhead: KEPT });
    await expectArrived(move);
  });
});

test('batch --ahead moves nobody, and a later batch finds the files', async () => {
  const move = await workingUser(world);
  const list = tempPath('users.csv');
  writeFileSync(list, `user,from_context,to_context\n${move.login},1,${move.target.id}\n`);
  for (let run = 0; run < 2; run++) {
    expect(await runCli(['batch', list, '--ahead'], move.target.cli)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('ahead'),
    });
  }
  expect(contentsIn(move.target)).toEqual(FIRST_FILES.toSorted());
  const kept = pathWith(move.target, 'second');
  await move.work();
  expect(await runCli(['batch', list, '--quick'], move.target.cli)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('293.0 KiB'),
  });
  expect(pathWith(move.target, 'second')).toBe(kept);
  await expectArrived(move);
});

describe('in S3', () => {
  /** The target's files go to a bucket, behind a proxy. */
  async function toBucket(move) {
    const bucket = await (await startS3Server()).bucket();
    const proxy = await startS3Proxy(bucket.server.endpoint);
    const { id } = move.target;
    writeFileSync(
      join(world.installation.oxConfig, `s3-${id}.properties`),
      bucket.oxProperties(`s${id}`, { set: { endpoint: proxy.endpoint } }),
    );
    await world.installation.addFilestore(100 + id, `s3://s${id}`);
    await world.installation.sql('UPDATE configdb.context SET filestore_id = ? WHERE cid = ?', [100 + id, id]);
    const expectExact = async () => {
      const keys = Object.keys(await bucket.sizes());
      const contents = await Promise.all(keys.map(async (key) => String(await bucket.get(key))));
      expect(contents.sort()).toEqual(LAST_FILES.toSorted());
      const used = await world.installation.values('SELECT used FROM filestore_usage WHERE cid = ?', [id]);
      expect([used, move.target.journals(), await move.target.claims()]).toEqual([[[300_052]], [], []]);
    };
    return { bucket, proxy, expectExact };
  }

  /** Kills the command when the proxy sees the request with this number among those that match. */
  async function killAt(proxy, pattern, count, args, move) {
    const { child, result } = startCli(args, move.target.cli);
    let seen = 0;
    proxy.fault = ({ method, url }) => {
      if (!pattern.test(`${method} ${url}`) || ++seen < count) return undefined;
      child.kill('SIGKILL');
      return 'cut';
    };
    expect(await result).toMatchObject({ signal: 'SIGKILL' });
    proxy.fault = () => undefined;
  }

  test('--quick neither sends nor fetches what waits', async () => {
    const move = await workingUser(world);
    const { proxy, expectExact } = await toBucket(move);
    await move.copy({ ahead: true });
    await move.work();
    proxy.requests.length = 0;
    expect(await move.copy({ quick: true })).toMatchObject(VERIFIED);
    const objects = (method) =>
      new Set(
        proxy.requests
          .filter((it) => it.method === method && /ctxstore\/\w{32}/.test(it.url))
          .map(({ url }) => basename(url)),
      ).size;
    expect(['PUT', 'GET', 'DELETE'].map(objects)).toEqual([3, 3, 3]);
    await expectExact();
  });

  test('after kill -9 in the first half, running it again leaves nothing over', { tags: 'slow' }, async () => {
    const move = await workingUser(world);
    const { proxy, expectExact } = await toBucket(move);
    await killAt(proxy, /^GET .*ctxstore\/\w{32}/, 3, [...copyLine(move), '--ahead'], move);
    await move.copy({ ahead: true });
    await move.work();
    expect(await move.copy({ quick: true })).toMatchObject({ ...VERIFIED, wentAhead: KEPT });
    await expectExact();
  });

  test('after kill -9 between the commit and the removal of deleted files, cleanup removes those alone', {
    tags: 'slow',
  }, async () => {
    const move = await workingUser(world);
    const { proxy, expectExact } = await toBucket(move);
    await move.copy({ ahead: true });
    await move.work();
    await killAt(proxy, /^DELETE/, 1, copyLine(move), move);
    const { imports } = await cliJson(['cleanup', '--abandon'], move.target.cli);
    expect(imports.map(({ outcome }) => outcome)).toEqual(['completed', 'completed']);
    await expectExact();
  });
});

test.each(['cleanup', 'no cleanup'])(
  'after kill -9 before the commit and %s, the second half still finds the files',
  { tags: 'slow' },
  async (between) => {
    const move = await workingUser(world);
    await move.copy({ ahead: true });
    await move.work();
    const release = await holdImports(world.installation, move.target.id);
    const { child, result } = startCli([...copyLine(move), '--quick'], move.target.cli);
    await until(() => move.target.storedFiles().length === 12);
    child.kill('SIGKILL');
    await result;
    await release();
    if (between === 'cleanup') {
      expect((await move.target.cleanUp()).map(({ outcome }) => outcome)).toEqual(['rolled-back', 'waiting']);
      expect(contentsIn(move.target)).toEqual(FIRST_FILES.toSorted());
    }
    expect(await move.copy({ quick: true })).toMatchObject({ ...VERIFIED, userId: 3, wentAhead: KEPT });
    await expectArrived(move);
  },
);
