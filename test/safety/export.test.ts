import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { ExportOptions } from '#api';
import { DatabaseProxy } from '../support/database-proxy.js';
import { EditableArchive, unpackZip } from '../support/edit-archive.js';
import { addDriveFile, addFolder, MODULE, onCleanup, startCli, tempDirectory } from '../support/index.js';
import { addSmallUser, failureOf, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

const READING_VERSIONS = /`file_store_location`.* FROM `infostore_document`/is;

/** The error of an export that must fail and leave its directory empty. */
async function failedExport(login: string, options: Partial<ExportOptions> = {}) {
  const directory = tempDirectory();
  const error = await failureOf(world.source.export(login, { ...options, output: join(directory, 'user.zip') }));
  expect(readdirSync(directory)).toEqual([]);
  return error;
}

test.each([
  ['before its snapshot', /^START TRANSACTION/, ['Late'], ['late.txt'], 0],
  ['before its first table', /information_schema\.columns/, [], [], 2],
  ['between folders and files', /FROM `infostore`/i, [], [], 2],
  ['between files and versions', READING_VERSIONS, [], [], 2],
])('rows written during an export, %s, are in it together or not at all', async (moment, statement, ...expected) => {
  const { source, installation } = world;
  const user = await addSmallUser(source.context, { login: moment.replaceAll(' ', '-') });
  const proxy = await DatabaseProxy.start(installation.server);
  const held = proxy.intercept(statement, 'hold');
  const running = source.export(user.login, source.via(proxy));
  const { release } = await held;
  const folder = { fname: 'Late', parent: user.folders.myFiles, module: MODULE.drive };
  const folder_id = await addFolder(source.context, user, folder);
  await addDriveFile(source.context, user, { name: 'late.txt', folder_id, versions: ['Late'] });
  await installation.sql("DELETE FROM infostore_document WHERE created_by = ? AND filename = 'notes.txt'", [user.id]);
  release();

  const archive = new EditableArchive(await unpackZip(await running));
  const names = (kind: string, table: string, column: string, name: string) =>
    archive.rows(kind, table).flatMap((row) => (row[column] === name ? [name] : []));
  expect([
    names('folders', 'oxfolder_tree', 'fname', 'Late'),
    names('drive', 'infostore_document', 'filename', 'late.txt'),
    names('drive', 'infostore_document', 'filename', 'notes.txt').length,
  ]).toEqual(expected);
});

test('an account with SELECT alone can export and verify, and its import changes nothing', async () => {
  const { installation, source } = world;
  const [name, password] = [`reader_${randomBytes(4).toString('hex')}`, randomBytes(12).toString('hex')];
  await installation.sql("CREATE USER ?@'%' IDENTIFIED BY ?", [name, password]);
  onCleanup(() => installation.sql("DROP USER ?@'%'", [name]));
  for (const schema of [installation.configdb, installation.schema]) {
    await installation.sql("GRANT SELECT ON ??.* TO ?@'%'", [schema, name]);
  }
  const target = await world.newTarget();
  const usePool = (...account: string[]) =>
    installation.sql('UPDATE configdb.db_pool SET login = ?, password = ?', account);
  await usePool(name, password);
  onCleanup(() => usePool(installation.server.user, installation.server.password));
  const { host, port } = installation.server;
  const configdb = `mysql://${name}:${password}@${host}:${port}/${installation.configdb}`;
  const reader = { installation: { oxConfig: installation.oxConfig, configdb } };
  const before = await source.state({ sequences: true });

  const archive = await source.export('percy', reader);
  expect(await source.verify(archive, 'percy', reader)).toMatchObject({ equal: true, comparedAs: 'source', files: 4 });
  expect((await failureOf(target.import(archive, reader))).code).toBe('database-rights-missing');
  expect(await source.state({ sequences: true })).toEqual(before);
});

describe('an export leaves no output', () => {
  test('when its connection drops', async () => {
    const proxy = await DatabaseProxy.start(world.installation.server);
    void proxy.intercept(READING_VERSIONS, 'lose-answer');
    expect((await failedExport('connie', world.source.via(proxy))).code).toBe('database-connection-lost');
  });

  test('when a file vanishes after its row was read', async () => {
    const user = await addSmallUser(world.source.context, { login: 'vanishing', filestore: 'personal' });
    const onProgress = ({ stage }: { stage: string }) => {
      if (stage === 'files') rmSync(user.store.directory, { recursive: true, force: true });
    };
    expect((await failedExport('vanishing', { onProgress })).code).toBe('file-missing');
  });

  test.each(['SIGINT', 'SIGTERM', 'SIGKILL'] as const)('after %s', async (signal) => {
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(READING_VERSIONS, 'hold');
    const cwd = tempDirectory();
    const args = ['export', '--context', 1, '--user', 'connie', '--output', 'user.zip', ...proxy.flags];
    const { child, result } = startCli(args, { ...world.source.cli, cwd });
    await held;
    child.kill(signal);
    expect((await result).code).toBe({ SIGINT: 130, SIGTERM: 143, SIGKILL: null }[signal]);
    // A killed process cannot remove its draft, but the draft never has the output's name.
    expect(readdirSync(cwd).filter((name) => signal !== 'SIGKILL' || name === 'user.zip')).toEqual([]);
  });

  test('when a stored location leads out of its filestore, even with --skip-missing-files', async () => {
    const user = await addSmallUser(world.source.context, { login: 'outside', filestore: 'personal' });
    const outside = join(world.installation.filestore, 'outside.txt');
    writeFileSync(outside, 'Not his');
    symlinkSync(outside, join(user.store.directory, 'link'));
    for (const location of ['../outside.txt', 'hashed/../../outside.txt', outside, 'link']) {
      const update =
        "UPDATE infostore_document SET file_store_location = ? WHERE created_by = ? AND filename = 'large.bin'";
      await world.installation.sql(update, [location, user.id]);
      expect((await failedExport('outside', { skipMissingFiles: true })).code).toBe('location-outside-filestore');
    }
  });
});

test.each([
  ['entries', { entries: 10 }],
  ['line-length', { lineLength: 100 }],
  ['manifest-size', { manifestSize: 1000 }],
  ['json-depth', { jsonDepth: 2 }],
  ['unpacked-size', { unpackedSize: 300_000 }],
])('past the limit %s, export and import both refuse and name it', async (name, limits) => {
  const target = await world.newTarget();
  const before = await target.state({ sequences: true });
  const refusal = { code: 'limit-exceeded', message: expect.stringContaining(`--limit ${name}=`) };
  expect(await failedExport('connie', { limits })).toMatchObject({ ...refusal, name: 'RefusalError' });
  const error = await failureOf(target.import(world.archives.connie, { limits }));
  expect(error).toMatchObject({ ...refusal, name: 'ArchiveError' });
  expect(await target.state({ sequences: true })).toEqual(before);
});
