import type { Kind } from '#model';
import { exportOnce, isFirstMember } from '#model';
import { ids } from '../ids.js';
import * as findings from './findings.js';
import { folderTree } from './folder-tree.js';
import { reportForeignFolders, reportHiddenFolders } from './foreign-folders.js';
import { auditAddressBook, reportOpenAddressBook, settleAddressBookAccess } from './global-address-book.js';
import { auditLinkedShares, findLinkedUsers, linkObstacles, linkShares } from './linked-shares.js';
import { giveFreeNames } from './my-files-name.js';
import { permissions } from './permissions.js';
import { davProperties, userProperties } from './properties.js';
import { reportShares } from './shares.js';
import { virtualPermissions, virtualSubscriptions, virtualTree } from './virtual-trees.js';

export const folders: Kind = {
  name: 'folders',
  version: 1,
  carried: 'always',
  findings,
  tables: [
    folderTree,
    permissions,
    userProperties,
    davProperties('oxfolder_property', ids.folder),
    virtualTree,
    virtualPermissions,
    virtualSubscriptions,
  ],
  reportLeftBehind: exportOnce(async (source) => {
    await reportShares(source);
    await reportForeignFolders(source);
    await reportHiddenFolders(source);
  }),
  prepare: findLinkedUsers,
  obstacles: async (target) => (isFirstMember(target) ? linkObstacles(target) : []),
  announce: reportOpenAddressBook,
  async finish(target, references) {
    await settleAddressBookAccess(target);
    if (!isFirstMember(target)) return;
    await giveFreeNames(target, references);
    await linkShares(target, references);
  },
  audit: async (target, copy, references) => [
    ...(await auditAddressBook(target)),
    ...(references && isFirstMember(target) ? await auditLinkedShares(target, copy, references) : []),
  ],
};
