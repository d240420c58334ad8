import { beforeAll, describe, expect, test } from 'vitest';
import { editArchive } from '../support/edit-archive.js';
import { addFolder, MODULE, runCli, tempPath } from '../support/index.js';
import { addSmallUser, failureOf, namesOf, Site, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
let connie: string;
beforeAll(async () => {
  world = await smallWorld();
  connie = world.archives.connie;
});

async function targetWith(archive: string, options = {}): Promise<Site> {
  const target = await world.newTarget();
  await target.import(archive, options);
  return target;
}

/** Leaves a copy as version 0.1 made it. */
const dropMarkers = ({ installation, id }: Site) =>
  installation.sql("DELETE FROM user_attribute WHERE cid = ? AND name LIKE 'usercopy/%'", [id]);

/** The archive as version 0.1 wrote it on a database server that has since been replaced. */
const afterFailover = (archive: string) =>
  editArchive(archive, tempPath('old.zip'), ({ manifest }) => (manifest.source.installation = 'f'.repeat(32)));

const verify = (site: Site, archive: string, ...args: (string | number)[]) =>
  runCli(['verify', archive, ...args], site.cli);

describe('the side', () => {
  test('is found without --user, and for the source without --context', async () => {
    const target = await targetWith(connie, namesOf('renamed'));
    expect(await target.verify(connie, undefined)).toMatchObject({ equal: true, comparedAs: 'copy', login: 'renamed' });
    const { code, stdout } = await verify(world.source, connie, '--source', '--json');
    expect([code, JSON.stringify(JSON.parse(stdout))]).toEqual([0, expect.stringContaining('"comparedAs":"source"')]);
  });

  test.each([['--copy'], ['--email', 'connie@new.example'], ['--display-name', 'C'], ['--drop-table', 'task']])(
    'is wrong for %s on the original',
    async (...flag) => {
      const { code, stderr } = await verify(world.source, connie, '-c', 1, '-u', 'connie', ...flag);
      expect([code, stderr]).toEqual([4, expect.stringContaining('is the original')]);
    },
  );

  test('is wrong for --source on a copy, marked or not', async () => {
    const target = await targetWith(connie);
    expect((await verify(target, connie, '-c', target.id, '--source')).code).toBe(4);
    await dropMarkers(target);
    expect((await failureOf(target.verify(connie, 'connie', { side: 'source' }))).code).toBe('wrong-side');
  });

  test('cannot be both, and a copy needs its context', async () => {
    expect((await verify(world.source, connie, '--source', '--copy')).code).toBe(2);
    expect((await verify(world.source, connie, '--source', '--email', 'a@new.example')).code).toBe(2);
    expect((await verify(world.source, connie, '--copy')).code).toBe(2);
  });

  test('is not the source merely because no copy is found there', async () => {
    const error = await failureOf(world.source.verify(connie, undefined));
    expect(error).toMatchObject({ code: 'no-such-copy', message: expect.stringContaining('--source') });
  });

  test('needs --user for two copies, and for a copy without a marker', async () => {
    const target = await targetWith(connie);
    await target.import(await world.source.export('connie'), namesOf('second'));
    expect((await target.verify(connie, undefined)).login).toBe('connie');
    const third = await world.source.export('connie');
    expect((await failureOf(target.verify(third, undefined))).message).toMatch(/several copies.*"second".*--user/);
    await dropMarkers(target);
    expect((await failureOf(target.verify(connie, undefined))).message).toContain('--user');
    expect(await target.verify(connie, 'connie')).toMatchObject({ equal: true, comparedAs: 'copy' });
  });

  test('of an old archive after a failover is told by the rows, or else by the flag', async () => {
    const { source } = world;
    const { id } = await addSmallUser(source.context, { login: 'keyed' });
    await source.context.insert('user_attribute', { id, name: 'colour', value: 'red', uuid: Buffer.alloc(16, 7) });
    const keyed = await afterFailover(await source.export('keyed'));
    expect(await source.verify(keyed, 'keyed')).toMatchObject({ equal: true, comparedAs: 'source' });

    const plain = await afterFailover(connie);
    const error = await failureOf(source.verify(plain, 'connie'));
    expect(error).toMatchObject({ code: 'side-unclear', message: expect.stringMatching(/--source.*--copy/) });
    expect(await source.verify(plain, 'connie', { side: 'source' })).toMatchObject({ equal: true });
  });

  test('of an unmarked copy with the very IDs of the original is told by the rows', async () => {
    const other = await smallWorld();
    const [source, target] = [new Site(world.installation, 600), new Site(other.installation, 600)];
    for (const { installation, id } of [source, target]) await installation.addContext({ id });
    const { id } = await addSmallUser(source.context, { login: 'twin' });
    await source.context.insert('user_attribute', { id, name: 'colour', value: 'red', uuid: Buffer.alloc(16, 8) });
    const archive = await source.export('twin');
    await target.import(archive);
    await dropMarkers(target);
    expect(await target.verify(archive, 'twin')).toMatchObject({ equal: true, comparedAs: 'copy' });
    expect((await failureOf(target.verify(archive, 'twin', { side: 'source' }))).code).toBe('wrong-side');
  });
});

test('an unrelated user is one difference, even under the same login', async () => {
  const target = await world.newTarget();
  await addSmallUser(target.context, { login: 'connie' });
  expect(await target.verify(connie, 'connie')).toMatchObject({ equal: false, unrelated: true, differences: [{}] });
  const { code, stdout, stderr } = await verify(world.source, connie, '-c', 1, '-u', 'percy');
  expect([code, stdout + stderr]).toEqual([5, expect.stringContaining('"percy" (user 4) is another account')]);
  expect((stdout + stderr).trim().split('\n').length).toBeLessThan(4);
});

test('the marker holds a copy to the names that the import gave it', async () => {
  const target = await targetWith(connie);
  await target.installation.sql(
    `UPDATE prg_contacts SET field01 = 'Other', field90 = 'Other' WHERE cid = ? AND userid = 3`,
    [target.id],
  );
  expect(await target.differences(connie, 'connie')).toContainEqual(
    expect.stringContaining('has field01 "Other", but should have "Connie Example"'),
  );
});

describe('a copy fails', () => {
  test.each([
    ['sequence_principal', 'user 3'],
    ['sequence_folder', 'folder \\d+'],
    ['sequence_infostore', 'file 2'],
    ['sequence_task', 'task 1'],
  ])('if %s is behind its IDs', async (table, item) => {
    const target = await targetWith(connie);
    await target.installation.sql('UPDATE ?? SET id = id - 1 WHERE cid = ?', [table, target.id]);
    expect(await target.differences(connie, 'connie')).toEqual([
      expect.stringMatching(new RegExp(`the counter ${table} stands at \\d+, behind ${item},`)),
    ]);
  });

  test.each([
    ['connie', 0, "the context's filestore says 0 bytes, but the copy has 300018"],
    ['percy', 0, "the context's filestore says 0 bytes, but the copy has 7"],
    ['percy', 3, "the user's filestore says 0 bytes, but the copy has 300011"],
  ] as const)('if for %s the usage counter of owner %i is 0', async (login, owner, message) => {
    const target = await targetWith(world.archives[login]);
    await target.installation.sql('UPDATE filestore_usage SET used = 0 WHERE cid = ? AND user = ?', [target.id, owner]);
    expect(await target.differences(world.archives[login], login)).toEqual([expect.stringContaining(message)]);
  });
});

test('an archive without Drive verifies, and says what it lacks', async () => {
  const archive = await world.source.export('connie', { exclude: ['drive'] });
  const target = await targetWith(archive);
  expect(await target.verify(archive, 'connie')).toMatchObject({ equal: true, lackingKinds: ['drive'] });
  expect((await verify(target, archive, '-c', target.id)).stdout).toMatch(/lacks.*drive/);
  expect((await world.source.verify(connie, 'connie')).lackingKinds).toEqual([]);
});

test('against the source, a share that is new since the export is a warning, even in place of another', async () => {
  const { source } = world;
  const user = await addSmallUser(source.context, { login: 'sharer' });
  const fuid = await addFolder(source.context, user, { fname: 'Plans', parent: 1, module: MODULE.tasks });
  const share = { fuid, permission_id: 3, fp: 2, orp: 4, owp: 0, odp: 0, admin_flag: 0, group_flag: 0, system: 0 };
  await source.context.insert('oxfolder_permissions', share);
  const archive = await source.export('sharer');
  expect((await source.verify(archive, 'sharer')).warnings).toEqual([]);

  await source.installation.sql(
    'UPDATE oxfolder_permissions SET permission_id = 4 WHERE cid = 1 AND fuid = ? AND permission_id = 3',
    [fuid],
  );
  expect(await source.verify(archive, 'sharer')).toMatchObject({
    equal: true,
    warnings: [{ impact: 'redo', count: 1, examples: [expect.stringMatching(/percy|user 4/)] }],
  });
  const { code, stdout } = await verify(source, archive, '--source');
  expect([code, stdout]).toEqual([0, expect.stringMatching(/since the export/)]);
});
