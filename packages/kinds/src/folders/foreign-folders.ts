import type { Loader, Source } from '#model';
import { IdSet, leftBehind } from '#model';
import { ALL_USERS_GROUP, isSystemFolder, SYSTEM_FOLDER, TYPE } from './constants.js';
import { createdFolders, foldersOfContext, ORPHAN_FOLDER, ORPHANS_NOT_SEARCHED } from './orphans.js';
import { ownFolders, walkTrees } from './own-folders.js';

/** Examples give IDs only: the content of these folders is not the user's to take along. */
export const IN_FOREIGN_FOLDER = leftBehind(
  'item-in-foreign-folder',
  "The user's work in a public folder, or in a folder that someone else shared.",
);
const FOREIGN_FOLDER = leftBehind(
  'foreign-folder',
  "A folder that the user created in a public folder or in someone else's.",
);
const RECEIVED = leftBehind(
  'share-received',
  "The user's permission on a folder or file of someone else, or on a public one.",
);

/**
 * The folders outside the user's own in which the user can have left something: the public ones, those that the
 * user has created, and those that the user or one of the user's groups has a permission on. Most tables have no index
 * on the creator.
 */
export const foreignFolders: Loader<IdSet> = async (scope) => {
  const groups = await scope.column('groups_member', { member: scope.user }, 'id');
  const grantees = new IdSet([scope.user, ALL_USERS_GROUP, ...groups.values]);
  const permitted = await scope.column('oxfolder_permissions', { permission_id: grantees }, 'fuid');
  const publicTrees = await walkTrees(scope, { parent: [SYSTEM_FOLDER.public, SYSTEM_FOLDER.publicFiles] });
  const own = await scope.once(ownFolders);
  const created = await createdFolders(scope);
  const foreign = [...permitted.values, ...publicTrees.ids.values, ...created.values].filter(
    (id) => !isSystemFolder(id) && !own.has(id),
  );
  return new IdSet([...foreign, SYSTEM_FOLDER.publicFiles]);
};

export async function reportForeignFolders({ scope, report }: Source): Promise<void> {
  if (!(await scope.once(foldersOfContext))) report.add(ORPHANS_NOT_SEARCHED, 'oxfolder_tree');
  const foreign = await scope.once(foreignFolders);
  const created = { fuid: foreign, created_from: scope.user };
  const existingParents = await scope.column(
    'oxfolder_tree',
    { fuid: await scope.column('oxfolder_tree', created, 'parent') },
    'fuid',
  );
  await scope.each('oxfolder_tree', created, ['fuid', 'parent', 'type', 'fname'], ({ fuid, parent, type, fname }) => {
    if (isSystemFolder(fuid)) return;
    if (type === TYPE.private || !existingParents.has(parent))
      report.add(ORPHAN_FOLDER, 'oxfolder_tree', `folder ${fuid} "${fname}"`);
    else report.add(FOREIGN_FOLDER, 'oxfolder_tree', `folder ${fuid}`);
  });

  const mine = await scope.column('oxfolder_tree', created, 'fuid');
  const granted = { permission_id: scope.user, group_flag: 0 };
  await scope.each('oxfolder_permissions', { ...granted, system: 0 }, ['fuid'], ({ fuid }) => {
    if (foreign.has(fuid) && !mine.has(fuid)) report.add(RECEIVED, 'oxfolder_permissions', `folder ${fuid}`);
  });
  const own = await scope.once(ownFolders);
  await scope.each('object_permission', granted, ['folder_id', 'object_id'], ({ folder_id, object_id }) => {
    if (!own.has(folder_id)) report.add(RECEIVED, 'object_permission', `file ${object_id} in folder ${folder_id}`);
  });
}
