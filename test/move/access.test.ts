import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { inspectArchive, type ReportItem } from '#api';
import { Site } from '../safety/site.js';
import {
  addDriveFile,
  addFolder,
  archiveEntries,
  type ContextOptions,
  emptyInstallation,
  type Installation,
  MODULE,
  NOT_HERS,
} from '../support/index.js';

let installation: Installation;
let lastContext = 100;
beforeAll(async () => {
  installation = await emptyInstallation();
});

async function newSite(options: Omit<ContextOptions, 'id'> = {}): Promise<Site> {
  return new Site(installation, (await installation.addContext({ id: ++lastContext, ...options })).id);
}

const countOf = (items: readonly ReportItem[], wanted: string) =>
  items.reduce((sum, { code, count }) => sum + (code === wanted ? count : 0), 0);

describe('a user who may not see the global address book', () => {
  const rightsOf = (site: Site, user: unknown) =>
    installation.values(
      'SELECT fp, orp, owp, odp FROM oxfolder_permissions WHERE cid = ? AND fuid = 6 AND permission_id = ?',
      [site.id, user],
    );

  async function exportWith(change: string) {
    const source = await newSite({ addressBookMode: 'individual' });
    const { id } = await source.context.addUser({ login: 'willi' });
    await installation.sql(`${change} WHERE cid = ? AND fuid = 6 AND permission_id = ?`, [source.id, id]);
    return { source, archive: await source.export('willi') };
  }

  test.each([
    ['no rights', 'UPDATE oxfolder_permissions SET fp = 0, orp = 0, owp = 0', [0, 0, 0, 0]],
    ['no permission at all', 'DELETE FROM oxfolder_permissions', [0, 0, 0, 0]],
    ['his own entry alone', 'UPDATE oxfolder_permissions SET orp = 2', [2, 2, 2, 0]],
  ])('keeps %s', async (_name, change, rights) => {
    const { source, archive } = await exportWith(change);
    const target = await newSite({ addressBookMode: 'individual' });
    const { userId, changes } = await target.import(archive);
    expect(await rightsOf(target, userId)).toEqual([rights]);
    expect(changes.map(({ code }) => code).filter((code) => code.includes('address-book'))).toEqual([]);
    expect(await target.differences(archive, 'willi')).toEqual([]);
    expect(await source.differences(archive, 'willi')).toEqual([]);

    await installation.sql('UPDATE oxfolder_permissions SET fp = 2, orp = 4 WHERE cid = ? AND fuid = 6', [target.id]);
    expect(await target.differences(archive, 'willi')).toEqual([expect.stringContaining('global address book')]);
  });

  test('is warned about where the target opens it to all, also in a dry run', async () => {
    const { archive } = await exportWith('UPDATE oxfolder_permissions SET fp = 0, orp = 0, owp = 0');
    const target = await newSite({ addressBookMode: 'global' });
    expect(countOf((await target.import(archive, { dryRun: true })).changes, 'global-address-book-open')).toBe(1);
    const { userId, changes } = await target.import(archive);
    expect(countOf(changes, 'global-address-book-open')).toBe(1);
    expect(await rightsOf(target, userId)).toEqual([[0, 0, 0, 0]]);
    expect(await target.differences(archive, 'willi')).toEqual([]);
  });

  test('has no ban where the source opens it to all', async () => {
    const source = await newSite({ addressBookMode: 'global' });
    const { id } = await source.context.addUser({ login: 'willi' });
    await source.context.insert('oxfolder_permissions', { fuid: 6, permission_id: id, fp: 0, orp: 0, owp: 0, odp: 0 });
    const target = await newSite({ addressBookMode: 'individual' });
    const { userId } = await target.import(await source.export('willi'));
    expect(await rightsOf(target, userId)).toEqual([[2, 4, 2, 0]]);
  });

  test('keeps the ban from an archive of format 1, whose earlier copies still verify', async () => {
    const archive = fileURLToPath(new URL('../../samples/archives/format-1-webmail.zip', import.meta.url));
    const target = await newSite({ addressBookMode: 'individual' });
    const { userId } = await target.import(archive);
    expect(await rightsOf(target, userId)).toEqual([[0, 0, 0, 0]]);
    expect(await target.differences(archive, 'willi')).toEqual([]);

    const usual = 'UPDATE oxfolder_permissions SET fp = 2, orp = 4, owp = 2 WHERE cid = ? AND fuid = 6';
    await installation.sql(usual, [target.id]);
    expect(await target.differences(archive, 'willi')).toEqual([]);
  });
});

describe("a colleague's folders in the user's Drive", () => {
  let source: Site;
  let target: Site;
  let archive: string;

  beforeAll(async () => {
    [source, target] = [await newSite(), await newSite()];
    const { context } = source;
    const [anna, ben] = [await context.addUser({ login: 'anna' }), await context.addUser({ login: 'ben' })];
    const sales = await context.nextId('principal');
    await context.insert('groups', { id: sales, identifier: 'sales', displayName: 'Sales' });
    await context.insert('groups_member', { id: sales, member: anna.id });

    const folder = async (fname: string, grant?: object, parent = anna.folders.myFiles) => {
      const fuid = await addFolder(context, ben, { parent, module: MODULE.drive, fname });
      const none = { fp: 0, orp: 0, owp: 0, odp: 0 };
      if (grant) await context.insert('oxfolder_permissions', { fuid, permission_id: anna.id, ...none, ...grant });
      return fuid;
    };
    const file = (folder_id: number, name: string, created_by = ben.id) =>
      addDriveFile(context, ben, { folder_id, name, created_by, versions: [name] });

    const hidden = await folder(`${NOT_HERS} folder`);
    await file(hidden, `${NOT_HERS} 1`);
    await file(await folder(`${NOT_HERS} below`, undefined, hidden), `${NOT_HERS} 2`);

    await file(await folder('Through a group', { permission_id: sales, group_flag: 1, fp: 2, orp: 4 }), 'of the group');

    const dropBox = await folder('Drop box', { fp: 4, orp: 2 });
    await file(dropBox, 'handed in', anna.id);
    await file(dropBox, `${NOT_HERS} 3`);

    const passage = await folder('Passage', { system: 1, fp: 2 });
    await file(passage, `${NOT_HERS} 4`);
    const object_id = await file(passage, 'shared alone');
    const share = { module: MODULE.drive, folder_id: passage, object_id, permission_id: anna.id, bits: 1 };
    await context.insert('object_permission', { ...share, created_by: ben.id, shared_by: ben.id });

    const unseen = await folder(`${NOT_HERS} parent`);
    await file(await folder('Open child', { fp: 2, orp: 4 }, unseen), 'in the child');

    archive = await source.export('anna');
    await target.import(archive);
  });

  test('arrive with only the files that she may read', async () => {
    const files = `SELECT f.fname, d.filename FROM infostore_document d
      JOIN infostore i ON i.cid = d.cid AND i.id = d.infostore_id JOIN oxfolder_tree f ON f.cid = i.cid AND f.fuid = i.folder_id
      WHERE d.cid = ? AND d.version_number = 1 ORDER BY 1`;
    expect(await installation.values(files, [target.id])).toEqual([
      ['Drop box', 'handed in'],
      ['Open child', 'in the child'],
      ['Passage', 'shared alone'],
      ['Through a group', 'of the group'],
    ]);
  });

  test('leave no hidden name or content in the archive, and the report counts what stays', async () => {
    expect(Object.values(await archiveEntries(archive)).join('\n')).not.toContain(NOT_HERS);
    const { report } = await inspectArchive({ archive });
    const codes = ['hidden-folder-of-colleague', 'hidden-file-of-colleague', 'hidden-folder-renamed'];
    expect(codes.map((code) => countOf(report, code))).toEqual([2, 4, 1]);
  });

  test('verify on both sides', async () => {
    expect(await target.differences(archive, 'anna')).toEqual([]);
    expect(await source.differences(archive, 'anna')).toEqual([]);
  });
});

test('the report names what the source context withholds from the user, and the target may not', async () => {
  const source = await newSite();
  const { id } = await source.context.addUser({ login: 'anna' });
  await source.context.insert('capability_context', [{ cap: '-share_links' }, { cap: '-guard' }, { cap: 'text' }]);
  await source.context.insert('contextAttribute', { name: 'config/com.openexchange.capability.drive', value: 'false' });
  await source.context.insert('capability_user', { user: id, cap: 'guard' });
  await installation.sql('DELETE FROM groups_member WHERE cid = ? AND member = ?', [source.id, id]);

  const { report } = await inspectArchive({ archive: await source.export('anna') });
  expect(report.flatMap(({ code, examples }) => (code === 'context-restriction' ? examples : [])).sort()).toEqual([
    'capability "drive"',
    'capability "share_links"',
  ]);
  expect(countOf(report, 'not-in-default-group')).toBe(1);
});
