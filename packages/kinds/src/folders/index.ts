import type { Kind } from '#model';
import { ids } from '../ids.js';
import * as findings from './findings.js';
import { folderTree } from './folder-tree.js';
import { reportForeignFolders } from './foreign-folders.js';
import { auditAddressBook, grantAddressBook, reportAddressBookBan } from './global-address-book.js';
import { giveMyFilesFreeName } from './my-files-name.js';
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
  async reportLeftBehind(source) {
    await reportShares(source);
    await reportForeignFolders(source);
    await reportAddressBookBan(source);
  },
  async finish(target) {
    await giveMyFilesFreeName(target);
    await grantAddressBook(target);
  },
  audit: auditAddressBook,
};
