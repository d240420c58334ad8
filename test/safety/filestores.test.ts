import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, cpSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { copyUser } from '#api';
import {
  addDriveFile,
  emptyInstallation,
  FILESTORE_ID,
  onCleanup,
  runCli,
  tempDirectory,
  tempPath,
} from '../support/index.js';
import { startS3Server } from '../support/s3-server.js';
import { addSmallUser, failureOf, smallWorld } from './site.js';

const UNRECOGNISED = { code: 'filestore-unrecognised' };

/** Leaves the empty mount point, as a share does that is not mounted. Returns the way back. */
function unmount({ filestore }) {
  const share = join(tempDirectory(), 'share');
  renameSync(filestore, share);
  mkdirSync(filestore);
  return () => {
    rmSync(filestore, { recursive: true });
    renameSync(share, filestore);
  };
}

async function worldWithResident(filestore = undefined) {
  const world = await smallWorld();
  const target = await world.newTarget();
  const resident = await addSmallUser(target.context, { login: 'resident', filestore });
  return { ...world, target, resident };
}

const trusting = (site) => ({ installation: { ...site.via().installation, trustFilestore: true } });

describe('a share that is not mounted', () => {
  test('stops the dry run and the import, for a user with a store of his own too, and nothing is written', async () => {
    const { installation, target, archives } = await worldWithResident();
    const mount = unmount(installation);
    for (const archive of [archives.connie, archives.percy]) {
      for (const dryRun of [true, false])
        expect(await failureOf(target.import(archive, { dryRun }))).toMatchObject(UNRECOGNISED);
    }
    const { code, stderr } = await runCli(['import', archives.connie, '--context', target.id], target.cli);
    expect([code, readdirSync(installation.filestore), target.journals()]).toEqual([4, [], []]);
    expect(stderr).toMatch(/share is mounted.*--filestore-path.*--trust-filestore/s);
    mount();
    await target.import(archives.connie);
    await target.expectComplete(archives.connie, 'connie');
  });

  test('is recognised by the neighbours of a context that has no file yet', async () => {
    const { installation, archives, newTarget } = await smallWorld();
    const target = await newTarget();
    unmount(installation);
    const { code, message } = await failureOf(target.import(archives.connie));
    expect([code, message]).toEqual([UNRECOGNISED.code, expect.stringContaining('names for context 1 are not there')]);
  });

  test('is used with --trust-filestore, and what that wrote proves nothing to verify or the next import', async () => {
    const { installation, target, archives } = await worldWithResident();
    unmount(installation);
    const args = ['import', archives.connie, '--context', target.id, '--trust-filestore'];
    expect(await runCli(args, target.cli)).toMatchObject({ code: 0 });
    expect(await failureOf(target.verify(archives.connie, 'connie'))).toMatchObject(UNRECOGNISED);
    expect(await target.differences(archives.connie, 'connie', trusting(target))).toEqual([]);
    expect(await failureOf(target.import(archives.percy))).toMatchObject(UNRECOGNISED);
  });

  test('does not pass for missing files in an export', async () => {
    const { installation, source } = await smallWorld();
    unmount(installation);
    for (const user of ['connie', 'percy']) {
      expect(await failureOf(source.export(user, { skipMissingFiles: true }))).toMatchObject(UNRECOGNISED);
    }
    await source.export('connie', { skipMissingFiles: true, ...trusting(source) });
  });

  test("stops a batch and OX's old command line", async () => {
    const { installation, target } = await worldWithResident();
    const elsewhere = tempDirectory();
    await installation.addFilestore(6, pathToFileURL(elsewhere).href);
    await installation.sql('UPDATE configdb.context SET filestore_id = 6 WHERE cid = ?', [target.id]);
    const list = tempPath('users.csv');
    writeFileSync(list, `user,from_context,to_context\nconnie,1,${target.id}\n`);
    for (const flags of [['--dry-run'], []]) {
      const { code, stdout, stderr } = await runCli(['batch', list, ...flags], target.cli);
      expect([code === 0, stdout + stderr]).toEqual([false, expect.stringContaining('--trust-filestore')]);
    }
    const old = await runCli(
      ['-c', 1, '-d', target.id, '-u', 'connie', '-A', 'oxadminmaster', '-P', 'secret'],
      target.cli,
    );
    expect([old.code === 0, old.stdout + old.stderr]).toEqual([false, expect.stringContaining('--trust-filestore')]);
    expect(readdirSync(elsewhere)).toEqual([]);
  });
});

test('a store that has lost its oldest files is still recognised', async () => {
  const { installation, target, archives, resident } = await worldWithResident();
  for (let file = 0; file < 20; file++)
    await addDriveFile(target.context, resident, { name: `${file}`, versions: ['a'] });
  rmSync(target.context.store.directory, { recursive: true });
  await addDriveFile(target.context, resident, { name: 'newest', versions: ['a'] });
  await target.import(archives.connie);
  expect(await target.differences(archives.connie, 'connie')).toEqual([]);
  expect(readdirSync(installation.filestore)).toContain(`${target.id}_ctx_store`);
});

test("a bucket that lacks the context's objects is not the context's", async () => {
  const { installation, target, archives } = await worldWithResident();
  const bucket = await (await startS3Server()).bucket();
  writeFileSync(join(installation.oxConfig, 'filestore-s3.properties'), bucket.oxProperties('main'));
  await installation.sql("UPDATE configdb.filestore SET uri = 's3://main'");
  expect(await failureOf(target.import(archives.connie))).toMatchObject({
    ...UNRECOGNISED,
    message: expect.stringContaining('Check the bucket'),
  });
  expect(await bucket.sizes()).toEqual({});
  const [[location]] = await installation.values('SELECT file_id FROM prg_attachment WHERE cid = ?', [target.id]);
  await bucket.put(`${target.id}ctxstore/${location}`, 'Tickets');
  expect(await target.import(archives.connie)).toMatchObject({ files: 4 });
});

describe('two hosts that use the same path', () => {
  async function twoHosts() {
    const { installation: from } = await smallWorld();
    const to = await emptyInstallation();
    await to.addContext({ id: 42 });
    await to.sql('UPDATE configdb.filestore SET uri = ? WHERE id = ?', [
      pathToFileURL(from.filestore).href,
      FILESTORE_ID,
    ]);
    const copy = (...flags) => {
      const names = ['--from-context', 1, '--to-context', 42, '--user', 'connie', '--to-ox-config', to.oxConfig];
      return runCli(['copy', ...names, ...flags], { on: from });
    };
    return { from, to, copy };
  }

  test.each(['no files yet', 'files'])("a target with %s is not written into the source's filestore", async (state) => {
    const { from, to, copy } = await twoHosts();
    if (state === 'files') await addSmallUser(to.context(42), { login: 'resident' });
    const { code, stderr } = await copy();
    expect([code, stderr]).toEqual([4, expect.stringMatching(/both lead to.*--to-filestore-path.*--trust-filestore/s)]);
    expect(readdirSync(from.filestore)).not.toContain('42_ctx_store');
    expect(await copy('--to-filestore-path', `${from.filestore}=${to.filestore}`)).toMatchObject({ code: 0 });
    expect(readdirSync(to.filestore)).toEqual(['42_ctx_store']);
  });

  test("a share that both really use is proved by the target's files, or by --trust-filestore", async () => {
    const { from, to, copy } = await twoHosts();
    expect(await copy('--dry-run', '--trust-filestore')).toMatchObject({ code: 0 });
    await addSmallUser(to.context(42), { login: 'resident' });
    cpSync(to.filestore, from.filestore, { recursive: true });
    expect(await copy()).toMatchObject({ code: 0 });
  });

  test('one installation that is named twice is not taken for two', async () => {
    const { installation, newTarget } = await smallWorld();
    const target = await newTarget();
    await installation.addFilestore(6, pathToFileURL(tempDirectory()).href);
    await installation.sql('UPDATE configdb.context SET filestore_id = 6 WHERE cid = ?', [target.id]);
    const { verification } = await copyUser({
      ...target.via(),
      toInstallation: { configdb: installation.configdbUrl },
      fromContext: 1,
      toContext: target.id,
      user: 'connie',
      stateDir: target.stateDir,
    });
    expect(verification.equal).toBe(true);
  });
});

test("verify names a file that OX's account cannot read", async () => {
  const { installation, archives, newTarget } = await smallWorld();
  const isRoot = process.geteuid() === 0;
  if (isRoot) chownSync(installation.filestore, 4242, 4242);
  const target = await newTarget();
  await target.import(archives.connie);
  const [[location]] = await installation.values('SELECT file_id FROM prg_attachment WHERE cid = ?', [target.id]);
  const path = join(target.context.store.directory, location);
  if (isRoot) chownSync(path, 0, 0);
  chmodSync(path, isRoot ? 0o600 : 0o200);
  expect(await target.differences(archives.connie, 'connie')).toEqual([
    expect.stringContaining(`closed to OX's account (${path} has the owner`),
  ]);
});

test("a copy by OX's own account names a file that has become closed to it", async () => {
  const { installation, source, newTarget } = await smallWorld();
  const target = await newTarget();
  const closeOneFile = ({ step, stage }) => {
    if (step !== 'import' || stage !== 'commit') return;
    chmodSync(target.storedFiles()[0], 0o200);
    if (process.geteuid() !== 0) return;
    // Root could still open the file.
    execFileSync('chown', ['-R', '4242', dirname(installation.filestore), target.stateDir]);
    process.seteuid(4242);
    onCleanup(() => process.seteuid(0));
  };
  const places = { ...source.via(), fromContext: 1, toContext: target.id, stateDir: target.stateDir };
  const { verification } = await copyUser({ ...places, user: 'connie', onProgress: closeOneFile });
  expect(verification.differences).toMatchObject([{ message: expect.stringContaining("closed to OX's account") }]);
});
