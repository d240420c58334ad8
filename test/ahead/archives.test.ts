import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { beforeAll, describe, expect, test } from 'vitest';
import { RefusalError, validateArchive } from '#api';
import { failureOf, type SmallWorld, smallWorld } from '../safety/site.js';
import { editArchive } from '../support/edit-archive.js';
import { cliJson, runCli, tempDirectory, tempPath } from '../support/index.js';
import { contentsIn, expectArrived, FIRST_FILES, KEPT, pathWith, workingUser } from './working-user.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
});

/** The first half is done, the user has worked on, and the last archive is written. */
async function afterFirstHalf(filestore = undefined) {
  const move = await workingUser(world, filestore);
  const first = await move.source.export(move.login);
  const stored = await move.target.import(first, { ahead: true });
  await move.work();
  return { ...move, first, stored, last: await move.source.export(move.login, { since: first }) };
}

test.each([undefined, 'personal'])(
  'files go ahead, and the user follows with what has changed (store: %s)',
  async (store) => {
    const move = await afterFirstHalf(store);
    const { target, login, stored, last } = move;
    expect(stored).toMatchObject({ ahead: true, reservedUserId: 3, files: 9, rows: 0 });
    expect(stored).not.toHaveProperty('userId');
    expect(contentsIn(target)).toEqual(FIRST_FILES.toSorted());
    expect(await world.installation.values('SELECT id FROM user WHERE cid = ?', [target.id])).toEqual([[2]]);
    expect(await target.usage()).toMatchObject([{ owner: 0, used: 0 }]);
    const kept = statSync(pathWith(target, 'second')).ino;

    await target.context.addUser({ login: 'newcomer' });
    expect(await target.import(last)).toMatchObject({ userId: 3, files: 9, wentAhead: KEPT });
    expect(statSync(pathWith(target, 'second')).ino).toBe(kept);
    expect(await target.verify(last, login, { quick: true })).toMatchObject({ equal: true, unreadBytes: KEPT.bytes });
    await target.expectComplete(last, login);
    await expectArrived(move);
  },
);

test('the commands of the manual work as they stand', async () => {
  const move = await workingUser(world);
  const [first, last] = [tempPath('first.zip'), tempPath('last.zip')];
  const run = async (...args) => {
    const { code, stdout, stderr } = await runCli(args, move.target.cli);
    expect(code, stderr).toBe(0);
    return stdout.replace(/\s+/g, ' ');
  };
  await run('export', '-c', 1, '-u', move.login, '-o', first);
  expect(await run('import', first, '-c', move.target.id, '--ahead')).toMatch(/Stored 9 files .* wait for user 3/);
  expect(await run('cleanup')).toMatch(/^waiting: The 9 file\(s\) .* --abandon/);
  await move.work();
  expect(await run('export', '-c', 1, '-u', move.login, '--since', first, '-o', last)).toContain(
    'The content of 6 files (293.0 KiB) is not in this archive, but in first.zip.',
  );
  expect(await run('import', last, '-c', move.target.id)).toContain('6 files (293.0 KiB) had gone ahead');
  expect(await run('verify', last, '-c', move.target.id, '--quick')).toContain(
    '--quick did not read 293.0 KiB of files that went ahead. Before you delete the original, run verify without it',
  );
  await expectArrived(move);
});

test('a further run stores only what is new, and an archive can build on one that builds on another', async () => {
  const move = await afterFirstHalf();
  const { source, target, login, first, last: second } = move;
  expect(await target.import(second, { ahead: true })).toMatchObject({ reservedUserId: 3, files: 9, wentAhead: KEPT });
  expect(await target.import(second, { ahead: true })).toMatchObject({ wentAhead: { files: 9 } });
  expect([target.storedFiles().length, (await target.claims()).length]).toEqual([12, 2]);
  const third = await source.export(login, { since: second });
  expect((await validateArchive({ archive: third })).bases.map(({ files }) => files.count).sort()).toEqual([3, 6]);
  expect(await failureOf(validateArchive({ archive: third, base: second }))).toMatchObject({ code: 'content-absent' });
  await validateArchive({ archive: third, base: [first, second] });
  await target.import(third);
  await expectArrived(move);
});

describe('content that is absent', () => {
  test('refuses an import that cannot find it, and --base supplies it', async () => {
    const move = await afterFirstHalf();
    const target = await world.newTarget();
    const { archiveId } = await validateArchive({ archive: move.first });
    for (const dryRun of [true, false]) {
      const refusal = await failureOf(target.import(move.last, { dryRun }));
      expect([refusal instanceof RefusalError, refusal.code]).toEqual([true, 'content-absent']);
      expect(refusal.message).toMatch(new RegExp(`content of 6 files .* user.zip, the archive ${archiveId} .* --base`));
    }
    expect(target.storedFiles()).toEqual([]);
    await cliJson(['import', move.last, '-c', target.id, '--base', move.first], target.cli);
    await expectArrived({ ...move, target });
  });

  test('is left out by validate, and stops extract, unless a sound base is named', async () => {
    const { first, last } = await afterFirstHalf();
    expect(await runCli(['validate', last])).toMatchObject({ code: 0, stdout: expect.stringContaining('--base') });
    const output = join(tempDirectory(), 'out');
    expect(await runCli(['extract', last, '-o', output])).toMatchObject({ code: 4 });
    await cliJson(['extract', last, '-o', output, '--base', first]);
    const drive = (name) => readFileSync(join(output, 'Drive', 'My files', name), 'utf8');
    expect(['notes.txt', 'text', 'added'].map(drive)).toEqual(['second', 'new text', 'added']);

    const damaged = await editArchive(
      first,
      tempPath('damaged.zip'),
      (archive) => archive.entries.get('blobs/0').fill(0),
      { stale: true },
    );
    const { code, message } = await failureOf(validateArchive({ archive: last, base: damaged }));
    expect([code, message]).toEqual(['archive-damaged', expect.stringContaining(`In the base ${damaged}`)]);
  });

  test('can be in an encrypted archive, which --identity opens for both --since and --base', async () => {
    const { source, target, login } = await workingUser(world);
    const [identity, key, last] = [await generateIdentity(), tempPath('key.txt'), tempPath('last.zip')];
    writeFileSync(key, identity);
    const first = await source.export(login, { encryption: { recipients: [await identityToRecipient(identity)] } });
    const exported = await cliJson(
      ['export', '-c', 1, '-u', login, '--since', first, '--identity', key, '-o', last],
      target.cli,
    );
    expect(exported.bases).toMatchObject([{ files: { count: 9 } }]);
    await cliJson(['validate', last, '--base', first, '--identity', key], target.cli);
  });

  test("--since takes neither another user's archive, nor the output's own file", async () => {
    const { source, login, first } = await afterFirstHalf();
    expect(await failureOf(source.export('connie', { since: first }))).toMatchObject({ code: 'other-user' });
    const replacing = source.export(login, { since: first, output: first, force: true });
    expect(await failureOf(replacing)).toMatchObject({ code: 'output-is-base' });
  });
});

describe('a waiting file', () => {
  test.each([
    ['is gone', (path) => rmSync(path)],
    ['has another size', (path) => writeFileSync(path, 'sec')],
  ])('that %s is never committed', async (_, spoil) => {
    const move = await afterFirstHalf();
    spoil(pathWith(move.target, 'second'));
    expect((await failureOf(move.target.import(move.last))).message).toContain('The content of 1 file is not');
    expect(await move.target.import(move.last, { base: move.first })).toMatchObject({ wentAhead: { files: 5 } });
    await expectArrived(move);
  });

  test('that goes while the new files are written fails the import, which leaves the others', async () => {
    const { target, last } = await afterFirstHalf();
    const path = pathWith(target, 'second');
    const onProgress = ({ stage }) => stage === 'files' && rmSync(path, { force: true });
    expect(await failureOf(target.import(last, { onProgress }))).toMatchObject({ code: 'waiting-file-changed' });
    expect(contentsIn(target)).toEqual(FIRST_FILES.filter((content) => content !== 'second').sort());
  });

  test('with other bytes escapes only --quick, which still reads what is new', async () => {
    const { target, login, last } = await afterFirstHalf();
    await target.import(last);
    writeFileSync(pathWith(target, 'second'), 'SECOND');
    expect(await target.differences(last, login, { quick: true })).toEqual([]);
    expect(await target.differences(last, login)).toEqual([expect.stringContaining('notes.txt')]);
    writeFileSync(pathWith(target, 'added'), 'ADDED');
    writeFileSync(pathWith(target, 'first'), 'longer now');
    rmSync(pathWith(target, 'Tickets'));
    const found = await target.differences(last, login, { quick: true });
    expect(
      found
        .map((message) => /list.txt|notes.txt|added/.exec(message)?.[0])
        .filter(Boolean)
        .sort(),
    ).toEqual(['added', 'list.txt', 'notes.txt']);
  });
});

describe('cleanup', () => {
  test.each([undefined, 'personal'])(
    'leaves files that wait, and removes them with --abandon (store: %s)',
    async (store) => {
      const move = await afterFirstHalf(store);
      const { target } = move;
      await target.import(move.last, { ahead: true });
      const outcomes = async (...flags) =>
        (await cliJson(['cleanup', ...flags], target.cli)).imports.map(({ outcome }) => outcome);
      expect(await outcomes()).toEqual(['waiting', 'waiting']);
      expect(await outcomes('--abandon', '--user', 'somebody')).toEqual(['waiting', 'waiting']);
      expect(await outcomes('--abandon', '--dry-run')).toEqual(['rolled-back', 'rolled-back']);
      expect(target.storedFiles()).toHaveLength(12);
      expect(await outcomes('--abandon')).toEqual(['rolled-back', 'rolled-back']);
      const { paths, journals } = await target.state();
      expect([paths.filter((path) => path.startsWith(`${target.id}_ctx_`)), journals, await target.claims()]).toEqual([
        [],
        [],
        [],
      ]);
    },
  );

  test('with --abandon during the second half wins, and no user is left without files', async () => {
    const { target, last } = await afterFirstHalf();
    // This is what cleanup does first. The files go only after it.
    const close = () =>
      world.installation.sql("UPDATE contextAttribute SET value = 'closed' WHERE cid = ? AND name = ?", [
        target.id,
        claim,
      ]);
    const [[claim]] = await target.claims();
    let closing: Promise<unknown>;
    const onProgress = ({ stage }) => {
      if (stage === 'files') closing ??= close();
    };
    expect(await failureOf(target.import(last, { onProgress }))).toMatchObject({ code: 'waiting-files-gone' });
    await closing;
    await target.cleanUp();
    expect([target.storedFiles(), target.journals(), await target.claims()]).toEqual([[], [], []]);
  });
});

test('files that went ahead serve an import into a user whom provisioning has made since', async () => {
  const { target, last, login } = await afterFirstHalf();
  const made = await target.context.addUser({ login });
  expect(await target.import(last, { into: login })).toMatchObject({ userId: made.id, wentAhead: KEPT });
  expect([await target.usage(), target.storedFiles().length]).toMatchObject([[{ agrees: true }], 9]);
});
