// @module-tag slow
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { withSite } from '#move';
import { cleanUp as cleanUpSite } from '#move/cleanup';
import type { InstallationOptions } from '#ox';
import { DatabaseProxy } from '../support/database-proxy.js';
import { emptyInstallation, runCli, startCli, tempDirectory } from '../support/index.js';
import { COMMIT, LAST_STEP, Site, type SmallWorld, STAGES, smallWorld } from './site.js';

const cleanUp = ({ installation, stateDir }: { installation: InstallationOptions; stateDir: string }) =>
  withSite(installation, (site) => cleanUpSite(site, { stateDir }));

const LIBRARY = new URL('../../dist/api/src/index.js', import.meta.url);
const KEPT_JOURNALS = new URL('../../samples/journals/', import.meta.url);
const KEPT_IMPORT = '3b8f6c1e-52d4-4a7b-9e03-6d1c2f8a4b57';
/** Where the seed of the kept journals puts file 3. */
const KEPT_LOCATION = 'hashed/86/1a/35/ad67e4dd39af4af99510d16f87c24a4f';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

type Login = 'connie' | 'percy';

/** Starts the command, and signals it when it has come to a statement. */
async function signalAt(target: Site, login: Login, signal: NodeJS.Signals, statement: RegExp, answered = false) {
  const proxy = await DatabaseProxy.start(world.installation.server);
  const held = proxy.intercept(statement, answered ? 'hold-answer' : 'hold');
  const { child, result } = startCli(
    ['import', world.archives[login], '--context', target.id, ...proxy.flags],
    target.cli,
  );
  await Promise.race([held, result]);
  child.kill(signal);
  return result;
}

/** Imports in a process that signals itself after the first file. */
function killAmongFiles(target: Site, login: Login) {
  const options = { ...target.via(), archive: world.archives[login], context: target.id, stateDir: target.stateDir };
  const program = `const { importUser } = await import(${JSON.stringify(LIBRARY)});
    const onProgress = ({ stage, done }) => stage === 'files' && done > 0 && process.kill(process.pid, 'SIGKILL');
    await importUser({ ...${JSON.stringify(options)}, onProgress });`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', program]).signal).toBe('SIGKILL');
}

const outcomes = (imports: readonly { outcome: string }[]) => imports.map(({ outcome }) => outcome);

test.each([
  ['SIGINT', 130, 'connie'],
  ['SIGTERM', 143, 'percy'],
] as const)('%s at any stage exits with %i and leaves nothing of %s', async (signal, code, login) => {
  const target = await world.newTarget();
  const before = await target.state();
  for (const [stage, statement] of Object.entries({ ...STAGES, commit: COMMIT })) {
    const result = await signalAt(target, login, signal, statement);
    expect(result.stderr, stage).toContain(`Interrupted by ${signal}.`);
    expect(result.code, stage).toBe(code);
    expect(await target.state(), stage).toEqual(before);
  }
});

describe.each(['connie', 'percy'] as const)('after kill -9, cleanup', (login) => {
  test(`removes all of ${login} if the import had not committed`, async () => {
    const target = await world.newTarget();
    const before = await target.state();
    for (const answered of [false, true]) {
      await signalAt(target, login, 'SIGKILL', STAGES['opening the claim'], answered);
      expect(outcomes(await target.cleanUp())).toEqual(['rolled-back']);
      expect(await target.state()).toEqual(before);
    }
    for (const statement of [undefined, STAGES['the start of the transaction'], STAGES['the rows'], COMMIT]) {
      if (statement) await signalAt(target, login, 'SIGKILL', statement);
      else killAmongFiles(target, login);
      expect((await target.state()).files).not.toEqual(before.files);
      expect(outcomes(await target.cleanUp())).toEqual(['rolled-back']);
      expect(await target.state()).toEqual(before);
    }
  });

  test(`keeps all of ${login} if it had`, async () => {
    const target = await world.newTarget();
    await signalAt(target, login, 'SIGKILL', COMMIT, true);
    expect(await target.cleanUp()).toMatchObject([
      {
        outcome: 'completed',
        message: `The import of "${login}" into context ${target.id} was committed as user 3. Its files stay.`,
      },
    ]);
    await target.expectComplete(world.archives[login], login);
  });
});

describe('cleanup', () => {
  test('registers a personal store, which verify misses until then and --dry-run leaves undone', async () => {
    const target = await world.newTarget();
    await signalAt(target, 'percy', 'SIGKILL', LAST_STEP);
    expect(outcomes(await target.cleanUp({ dryRun: true }))).toEqual(['completed']);
    expect(await target.differences(world.archives.percy, 'percy')).toEqual([
      'user: filestore2user does not name filestore 5; after an interrupted import, run "usercopy cleanup"',
    ]);
    expect((await runCli(['cleanup'], target.cli)).code).toBe(0);
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test.each([
    ['moved to another filestore', 'UPDATE user SET filestore_id = 6 WHERE cid = @cid AND id = 3'],
    [
      'deleted, so that the admin may have inherited them',
      `SET foreign_key_checks = 0; DELETE FROM user WHERE cid = @cid AND id = 3; SET foreign_key_checks = 1;
       INSERT INTO del_user (cid, id, contactId) VALUES (@cid, 3, 2)`,
    ],
  ])('touches neither files nor rows of a user who has since been %s', async (_, change) => {
    const target = await world.newTarget();
    await signalAt(target, 'percy', 'SIGKILL', COMMIT, true);
    await world.installation.sql(`SET @cid = ${target.id}; ${change}`);
    const changed = await target.state();
    expect(outcomes(await target.cleanUp())).toEqual(['completed']);
    expect(await target.state()).toEqual({ ...changed, journals: [] });
  });

  test('--dry-run says what it would remove, and changes nothing', async () => {
    const target = await world.newTarget();
    killAmongFiles(target, 'percy');
    const crashed = await target.state({ sequences: true });
    const { code, stdout } = await runCli(['cleanup', '--dry-run'], target.cli);
    expect(stdout).toContain('was not committed. What it wrote of its 4 file(s) would be removed.');
    expect(code).toBe(0);
    expect(await target.state({ sequences: true })).toEqual(crashed);
  });

  test('spares a later import of the same user', async () => {
    const target = await world.newTarget();
    killAmongFiles(target, 'connie');
    await target.import(world.archives.connie);
    expect(outcomes(await target.cleanUp())).toEqual(['rolled-back']);
    await target.expectComplete(world.archives.connie, 'connie');
  });

  test.each([
    ['before its transaction', STAGES['the start of the transaction']],
    ['at its commit', COMMIT],
  ])('leaves a running import alone %s', async (_, statement) => {
    const target = await world.newTarget();
    const proxy = await DatabaseProxy.start(world.installation.server);
    const held = proxy.intercept(statement, 'hold');
    const running = target.import(world.archives.percy, target.via(proxy));
    const { release } = await held;
    expect(outcomes(await target.cleanUp())).toEqual(['running']);
    release();
    await running;
    await target.expectComplete(world.archives.percy, 'percy');
  });

  test('leaves the journal of another installation alone, although context and filestore are the same', async () => {
    const target = await world.newTarget();
    await signalAt(target, 'connie', 'SIGKILL', COMMIT, true);
    const crashed = await target.state();
    const other = await emptyInstallation();
    const options = { installation: { oxConfig: other.oxConfig }, stateDir: target.stateDir };
    expect(outcomes((await cleanUp(options)).imports)).toEqual(['other-installation']);
    await other.addContext({ id: target.id });
    await other.sql('UPDATE configdb.filestore SET uri = ?', [`file:${world.installation.filestore}`]);
    expect(outcomes((await cleanUp(options)).imports)).toEqual(['other-installation']);
    expect((await runCli(['cleanup'], { on: other, stateDir: target.stateDir })).code).toBe(1);
    expect(await target.state()).toEqual(crashed);
  });

  test('removes nothing and exits with 1 where a restore has left neither claim nor marker, but reused the ID', async () => {
    const target = await world.newTarget();
    killAmongFiles(target, 'connie');
    await world.installation.sql(
      `DELETE FROM contextAttribute WHERE cid = ${target.id}; UPDATE sequence_principal SET id = 2 WHERE cid = ${target.id}`,
    );
    expect((await target.context.addUser({ login: 'connie' })).id).toBe(3);
    const restored = await target.state();
    const { code, stdout } = await runCli(['cleanup'], target.cli);
    expect(stdout).toContain('the database has no trace of it');
    expect(code).toBe(1);
    expect(await target.state()).toEqual(restored);
  });

  test('spares a file of a dead import that a row names', async () => {
    const target = await world.newTarget();
    await signalAt(target, 'connie', 'SIGKILL', STAGES['the start of the transaction']);
    const [file = ''] = target.storedFiles();
    const location = relative(target.context.store.directory, file);
    await target.context.insert('prg_attachment', { id: 900, attached: 1, module: 4, file_id: location });
    expect(await target.cleanUp()).toMatchObject([
      { outcome: 'rolled-back', message: expect.stringContaining('except for 1 that rows of the context name') },
    ]);
    expect(target.storedFiles()).toEqual([file]);
  });

  test('keeps the journal while the share is not mounted', async () => {
    const target = await world.newTarget();
    killAmongFiles(target, 'connie');
    const { filestore } = world.installation;
    renameSync(filestore, `${filestore}.away`);
    mkdirSync(filestore);
    const unmounted = await runCli(['cleanup'], target.cli).finally(() => renameSync(`${filestore}.away`, filestore));
    expect(unmounted).toMatchObject({ code: 1, stdout: expect.stringContaining('Check that the share is mounted') });
    expect(outcomes(await target.cleanUp())).toEqual(['rolled-back']);
    expect(target.storedFiles()).toEqual([]);
  });

  test('removes nothing on the word of a damaged journal', async () => {
    const target = await world.newTarget();
    await signalAt(target, 'connie', 'SIGKILL', COMMIT, true);
    const crashed = await target.state();
    const [path = ''] = target.journals();
    const text = readFileSync(path, 'utf8');
    const damaged = [
      ['', 'cannot be read'],
      [text.slice(0, 200), 'cannot be read'],
      ['null', 'no journal'],
      [text.replace('"version": 2', '"version": 3'), 'has version 3'],
      [text.replace('"userId": 3', '"userId": 7'), 'checksum'],
    ];
    for (const [content = '', reason = ''] of damaged) {
      writeFileSync(path, content);
      expect(await target.cleanUp()).toEqual([
        { journal: path, outcome: 'failed', message: expect.stringContaining(reason) },
      ]);
    }
    expect((await runCli(['cleanup'], target.cli)).code).toBe(1);
    expect(await target.state()).toEqual(crashed);

    writeFileSync(path, `\ufeff${text.replaceAll('\n', '\r\n')}`);
    expect(outcomes(await target.cleanUp())).toEqual(['completed']);
  });

  test('keeps the journal while the store is somewhere else', async () => {
    const target = await world.newTarget();
    killAmongFiles(target, 'connie');
    const filestorePaths = { [world.installation.filestore]: tempDirectory() };
    const installation = { oxConfig: world.installation.oxConfig, filestorePaths };
    expect(outcomes((await cleanUp({ installation, stateDir: target.stateDir })).imports)).toEqual(['failed']);
    expect(outcomes(await target.cleanUp())).toEqual(['rolled-back']);
  });
});

describe('the kept journal', () => {
  let target: Site;
  let installation: InstallationOptions;
  beforeAll(async () => {
    await world.installation.addContext({ id: 4200 });
    target = new Site(world.installation, 4200);
    const filestorePaths = { '/var/opt/filestore': world.installation.filestore };
    installation = { oxConfig: world.installation.oxConfig, filestorePaths };
  });
  const settle = async () => (await cleanUp({ installation, stateDir: target.stateDir })).imports;

  /** Returns a file of the journal, and another beside it. The store has moved, so `resolved` is corrected. */
  function lay(name: string): [string, string] {
    const { directory } = target.context.store;
    const journal = JSON.parse(readFileSync(new URL(name, KEPT_JOURNALS), 'utf8'));
    const stores = [{ ...journal.stores[0], resolved: directory }];
    writeFileSync(join(target.stateDir, name), JSON.stringify({ ...journal, stores }));
    const files = [join(directory, KEPT_LOCATION), join(directory, dirname(KEPT_LOCATION), 'of-someone-else')] as const;
    mkdirSync(dirname(files[0]), { recursive: true });
    for (const file of files) writeFileSync(file, 'content');
    return [...files];
  }

  test('of version 2 is settled by its claim, whatever installation it names', async () => {
    const files = lay('version-2.journal.json');
    await target.context.insert('contextAttribute', {
      name: `usercopy/import/${KEPT_IMPORT}`,
      value: 'open 1768469400',
    });
    expect((await settle()).map(({ message }) => message)).toEqual([
      'The import of "anna", "ben" into context 4200 was not committed. What it wrote of its 3 file(s) is removed.',
    ]);
    expect([files.map(existsSync), target.journals(), await target.claims()]).toEqual([[false, true], [], []]);
  });

  test('of version 1 fails cleanup after a failover, and is settled once the administrator vouches for the server', async () => {
    const files = lay('version-1.journal.json');
    const { code, stdout } = await runCli(['cleanup'], target.cli);
    expect(code).toBe(1);
    expect(files.map(existsSync)).toEqual([true, true]);
    target.editJournals({ installation: /"(data-\w+)"/.exec(stdout)?.[1] });
    expect((await settle()).map(({ message }) => message)).toEqual([
      'The import of "anna" into context 4200 was not committed. What it wrote of its 3 file(s) is removed.',
    ]);
    expect([files.map(existsSync), target.journals()]).toEqual([[false, true], []]);
  });

  test('of version 1 is completed on any server whose rows name its files', async () => {
    const files = lay('version-1.journal.json');
    await world.installation.sql('UPDATE sequence_principal SET id = 16 WHERE cid = 4200');
    await target.context.addUser({ login: 'renamed' });
    await target.context.insert('prg_attachment', { id: 1, attached: 1, module: 4, file_id: KEPT_LOCATION });
    expect(outcomes(await settle())).toEqual(['completed']);
    expect([files.map(existsSync), target.journals()]).toEqual([[true, true], []]);
  });
});
