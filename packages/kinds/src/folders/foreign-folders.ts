import type { Loader, Source } from '#model';
import { IdSet } from '#model';
import { isSystemFolder, SYSTEM_FOLDER, TYPE } from './constants.js';
import { FOREIGN_FOLDER, HIDDEN_FOLDER, ORPHAN_FOLDER, ORPHANS_NOT_SEARCHED, RECEIVED } from './findings.js';
import { grantees } from './folder-access.js';
import { createdFolders, foldersOfContext } from './orphans.js';
import { driveFolders, ownFolders, walkTrees } from './own-folders.js';
import { FOLDER_RIGHTS, fileRights, folderRights } from './rights.js';

/**
 * The folders outside the user's own in which the user can have left something: the public ones, those that the
 * user has created, and those that the user or one of the user's groups has a permission on. Most tables have no index
 * on the creator.
 */
export const foreignFolders: Loader<IdSet> = async (scope) => {
  const permitted = await scope.column('oxfolder_permissions', { permission_id: await scope.once(grantees) }, 'fuid');
  const publicTrees = await walkTrees(scope, { parent: [SYSTEM_FOLDER.public, SYSTEM_FOLDER.publicFiles] });
  const own = await scope.once(ownFolders);
  const { hidden } = await scope.once(driveFolders);
  const created = await createdFolders(scope);
  const foreign = [...permitted.values, ...publicTrees.ids.values, ...created.values].filter(
    (id) => !isSystemFolder(id) && !own.has(id) && !hidden.has(id),
  );
  return new IdSet([...foreign, SYSTEM_FOLDER.publicFiles]);
};

export async function reportForeignFolders({ scope, report }: Source): Promise<void> {
  if (!(await scope.once(foldersOfContext))) report.add(ORPHANS_NOT_SEARCHED, 'oxfolder_tree');
  const foreign = await scope.once(foreignFolders);
  const created = { fuid: foreign, created_from: scope.users };
  const existingParents = await scope.column(
    'oxfolder_tree',
    { fuid: await scope.column('oxfolder_tree', created, 'parent') },
    'fuid',
  );
  await scope.each('oxfolder_tree', created, ['fuid', 'parent', 'type', 'fname'], ({ fuid, parent, type, fname }) => {
    if (isSystemFolder(fuid)) return;
    if (type === TYPE.private || !existingParents.has(parent))
      report.add(ORPHAN_FOLDER, 'oxfolder_tree', { object: { noun: 'folder', id: fuid, name: fname } });
    else report.add(FOREIGN_FOLDER, 'oxfolder_tree', { object: { noun: 'folder', id: fuid } });
  });

  const mine = await scope.column('oxfolder_tree', created, 'fuid');
  const granted = { permission_id: scope.users, group_flag: 0 };
  const owners = new Map<number, number>();
  const received = { fuid: await scope.column('oxfolder_permissions', { ...granted, system: 0 }, 'fuid') };
  await scope.each('oxfolder_tree', received, ['fuid', 'created_from'], (row) =>
    owners.set(row.fuid, row.created_from),
  );
  await scope.each(
    'oxfolder_permissions',
    { ...granted, system: 0 },
    ['fuid', 'permission_id', ...FOLDER_RIGHTS],
    (grant) => {
      if (!foreign.has(grant.fuid) || mine.has(grant.fuid)) return;
      report.add(RECEIVED, 'oxfolder_permissions', {
        object: { noun: 'folder', id: grant.fuid },
        party: { noun: 'user', id: owners.get(grant.fuid) },
        rights: folderRights(grant),
        ...(scope.isTeam && { member: grant.permission_id }),
      });
    },
  );
  const own = await scope.once(ownFolders);
  await scope.each(
    'object_permission',
    granted,
    ['folder_id', 'object_id', 'permission_id', 'shared_by', 'bits'],
    (grant) => {
      if (own.has(grant.folder_id)) return;
      report.add(RECEIVED, 'object_permission', {
        object: { noun: 'file', id: grant.object_id, folder: grant.folder_id },
        party: { noun: 'user', id: grant.shared_by },
        rights: fileRights(grant.bits),
        ...(scope.isTeam && { member: grant.permission_id }),
      });
    },
  );
}

export async function reportHiddenFolders({ scope, report }: Source): Promise<void> {
  const { ids, hidden } = await scope.once(driveFolders);
  await scope.each('oxfolder_tree', { fuid: hidden }, ['fuid', 'parent', 'created_from'], (folder) => {
    if (ids.has(folder.fuid)) return;
    report.add(HIDDEN_FOLDER, 'oxfolder_tree', {
      object: { noun: 'folder', id: folder.fuid, folder: folder.parent },
      party: { noun: 'user', id: folder.created_from },
    });
  });
}
