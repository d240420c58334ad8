import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { MIB, noise } from '../packages/filestore/test/contract.js';
import {
  addAttachment,
  addDriveFile,
  cliJson,
  emptyInstallation,
  FILESTORE_ID,
  runCli,
  snapshot,
  tempPath,
} from './support/index.js';
import { startS3Proxy } from './support/s3-proxy.js';
import { type S3Server, startS3Server } from './support/s3-server.js';

const [SOURCE, TARGET] = [7, 42];
const CONTACT_MODULE = 7;
const DRIVE = { 'empty.txt': Buffer.alloc(0), 'film.bin': noise(6 * MIB), 'note.txt': Buffer.from('A note\n') };
const ATTACHMENTS = { 'cv.txt': Buffer.from('CV\n') };
const hashes = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, bytes]) => [name, createHash('sha256').update(bytes).digest('hex')]),
  );

let shared: S3Server;
beforeAll(async () => {
  shared = await startS3Server();
});

/** `store` is `local`, or the style of the properties with which the installation's files move to a new bucket. */
async function placeFiles(installation, store, { server = shared, set = {} } = {}) {
  if (store === 'local')
    return { installation, read: (name, location) => readFileSync(join(installation.filestore, name, location)) };
  const bucket = await server.bucket();
  const proxy = await startS3Proxy(server.endpoint);
  const prefixOf = (name) => name.replaceAll('_', '');
  for (const entry of readdirSync(installation.filestore, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    await bucket.put(
      `${prefixOf(relative(installation.filestore, path).split('/')[0])}/${basename(path)}`,
      readFileSync(path),
    );
    rmSync(path);
  }
  await installation.sql('UPDATE infostore_document SET file_store_location = RIGHT(file_store_location, 32)');
  await installation.sql('UPDATE prg_attachment SET file_id = RIGHT(file_id, 32)');
  await installation.sql("UPDATE configdb.filestore SET uri = 's3://main' WHERE id = ?", [FILESTORE_ID]);
  const properties = bucket.oxProperties('main', { style: store, set: { endpoint: proxy.endpoint, ...set } });
  writeFileSync(join(installation.oxConfig, 'filestore-s3.properties'), properties);
  return { installation, bucket, proxy, read: (name, location) => bucket.get(`${prefixOf(name)}/${location}`) };
}

async function sourceWith(store, { filestore = undefined, ...choices } = {}) {
  const installation = await emptyInstallation();
  const context = await installation.addContext({ id: SOURCE });
  const anna = await context.addUser({ login: 'anna', filestore });
  for (const [name, content] of Object.entries(DRIVE)) await addDriveFile(context, anna, { name, versions: [content] });
  await addAttachment(context, {
    module: CONTACT_MODULE,
    attached: anna.contactId,
    created_by: anna.id,
    filename: 'cv.txt',
    content: ATTACHMENTS['cv.txt'],
  });
  return placeFiles(installation, store, choices);
}

async function targetWith(store, choices) {
  const installation = await emptyInstallation();
  await installation.addContext({ id: TARGET });
  return placeFiles(installation, store, choices);
}

const exporting = (output) => ['export', '--context', SOURCE, '--user', 'anna', '--output', output];
const importing = (archive) => ['import', archive, '--context', TARGET];
const verifying = (archive) => ['verify', archive, '--context', TARGET, '--user', 'anna'];

async function archiveOf({ installation }) {
  const archive = tempPath('anna.zip');
  await cliJson(exporting(archive), { on: installation });
  return archive;
}

async function expectFiles(target, driveStore = '42_ctx_store') {
  const stored = async (store, query) => {
    const rows = await target.installation.values(query);
    return hashes(
      Object.fromEntries(await Promise.all(rows.map(async ([name, at]) => [name, await target.read(store, at)]))),
    );
  };
  expect(
    await stored(driveStore, 'SELECT filename, file_store_location FROM infostore_document WHERE version_number > 0'),
  ).toEqual(hashes(DRIVE));
  expect(await stored('42_ctx_store', 'SELECT filename, file_id FROM prg_attachment')).toEqual(hashes(ATTACHMENTS));
}

const usage = ({ installation }) => installation.values('SELECT user, used FROM filestore_usage ORDER BY user');
const prefixes = async ({ bucket }) =>
  Object.keys(await bucket.sizes())
    .map((key) => key.replace(/\/[0-9a-f]{32}$/, ''))
    .sort();

test.each([
  ['local', 'client'],
  ['filestore', 'local'],
  ['client', 'filestore'],
])('files move from %s to %s, and verify', async (from, to) => {
  const [source, target] = [await sourceWith(from), await targetWith(to)];
  const archive = await archiveOf(source);
  await cliJson(importing(archive), { on: target.installation });
  await expectFiles(target);
  expect(await usage(target)).toEqual([[0, 6_291_466]]);
  if (target.bucket) expect(await prefixes(target)).toEqual(Array(4).fill('42ctxstore'));
  expect((source.proxy?.requests ?? []).filter(({ method }) => method !== 'GET' && method !== 'HEAD')).toEqual([]);
  await cliJson(verifying(archive), { on: target.installation });
});

test('a personal store gets its own prefix, and attachments stay in that of the context', async () => {
  const target = await targetWith('client');
  const archive = await archiveOf(await sourceWith('client', { filestore: 'personal' }));
  expect(await cliJson(importing(archive), { on: target.installation })).toMatchObject({ userId: 3 });
  await expectFiles(target, '42_ctx_3_user_store');
  expect(await prefixes(target)).toEqual(['42ctx3userstore', '42ctx3userstore', '42ctx3userstore', '42ctxstore']);
  expect(await usage(target)).toEqual([
    [0, 3],
    [3, 6_291_463],
  ]);
  await cliJson(verifying(archive), { on: target.installation });
});

test('an archive goes to a bucket and comes back from it', async () => {
  const [source, target, bucket] = [await sourceWith('client'), await targetWith('local'), await shared.bucket()];
  const [url, env] = [`s3://${bucket.name}/moves/anna.zip`, bucket.awsEnvironment()];
  await cliJson(exporting(url), { on: source.installation, env });
  expect((await runCli(exporting(url), { on: source.installation, env })).code).toBe(2);
  await cliJson(importing(url), { on: target.installation, env });
  await expectFiles(target);
});

describe('an import', () => {
  let archive: string;
  beforeAll(async () => {
    archive = await archiveOf(await sourceWith('local'));
  });

  test('with sse-s3 asks for the encryption of every object, and prints nothing of the SDK', async () => {
    // Ceph offers sse-s3 only together with a key server.
    const target = await targetWith('client', {
      server: await startS3Server({ builtIn: true }),
      set: { encryption: 'sse-s3' },
    });
    expect(await runCli([...importing(archive), '--quiet'], { on: target.installation })).toMatchObject({
      code: 0,
      stderr: '',
    });
    await expectFiles(target);
    const creations = target.proxy.requests.filter(
      ({ method, url }) => /^(PUT|POST)/.test(method) && !url.includes('uploadId'),
    );
    expect(creations.map(({ headers }) => headers['x-amz-server-side-encryption'])).toEqual(Array(4).fill('AES256'));
  });

  test('as a dry run only reads', async () => {
    const target = await targetWith('client');
    await cliJson([...importing(archive), '--dry-run'], { on: target.installation });
    expect(new Set(target.proxy.requests.map(({ method }) => method))).toEqual(new Set(['HEAD']));
  });

  test('that the server fails with 503 leaves no row, no object and no upload', async () => {
    const target = await targetWith('client', { set: { maxRetries: 1 } });
    const before = await snapshot(target.installation, { sequences: false });
    target.proxy.failNext(/partNumber=2/, { status: 503 }, Number.POSITIVE_INFINITY);
    const { code, stderr } = await runCli(importing(archive), { on: target.installation });
    expect([code, stderr]).toEqual([1, expect.stringContaining('503')]);
    expect(await snapshot(target.installation, { sequences: false })).toEqual(before);
    expect([await target.bucket.sizes(), await target.bucket.unfinishedUploads()]).toEqual([{}, []]);
  });

  test('into a store with rsa encryption is refused by name, with nothing changed', async () => {
    const target = await targetWith('filestore', { set: { encryption: 'rsa+sse-s3' } });
    const before = await snapshot(target.installation);
    const { code, stderr } = await runCli(importing(archive), { on: target.installation });
    expect([code, stderr]).toEqual([4, expect.stringMatching(/s3:\/\/main.*"rsa"/s)]);
    expect(await snapshot(target.installation)).toEqual(before);
    expect(target.proxy.requests).toEqual([]);
  });

  test('no longer verifies once a byte of an object has changed', async () => {
    const target = await targetWith('client');
    await cliJson(importing(archive), { on: target.installation });
    const [[location]] = await target.installation.values(
      "SELECT file_store_location FROM infostore_document WHERE filename = 'note.txt' AND version_number > 0",
    );
    await target.bucket.put(`42ctxstore/${location}`, 'A nose\n');
    const { code, stdout, stderr } = await runCli(verifying(archive), { on: target.installation });
    expect([code, stdout + stderr]).toEqual([5, expect.stringContaining('note.txt')]);
  });
});

describe('an export leaves no output', () => {
  async function expectFailure({ installation }, code, message) {
    const output = tempPath('anna.zip');
    const result = await runCli([...exporting(output), '--skip-missing-files'], { on: installation });
    expect([result.code, result.stderr, existsSync(output)]).toEqual([code, expect.stringContaining(message), false]);
    expect(result.stderr).not.toContain(shared.credentials.secretAccessKey);
  }

  test('for a store with rsa encryption', async () => {
    await expectFailure(await sourceWith('client', { set: { encryption: 'rsa' } }), 4, '"rsa"');
  });

  test('for an encrypted object in a store that is no longer set to encrypt', async () => {
    const source = await sourceWith('client');
    const [key] = Object.keys(await source.bucket.sizes());
    await source.bucket.put(key, 'ciphertext', { 'x-amz-key': 'a2V5' });
    await expectFailure(source, 4, `${key} is encrypted on the client side`);
  });

  test('for an unknown kind of store', async () => {
    const source = await sourceWith('local');
    await source.installation.sql("UPDATE configdb.filestore SET uri = 'sproxyd://ring'");
    await expectFailure(source, 4, '"sproxyd"');
  });

  test('when access is denied, even if missing files may be skipped', async () => {
    const source = await sourceWith('client');
    source.proxy.fault = () => ({ status: 403, code: 'AccessDenied' });
    await expectFailure(source, 1, 'Check the credentials');
  });
});
