import type { IdSpace } from '#model';
import { archiveWins, context, owner, ref, type Table, table, targetWins, word } from '#model';
import { ids } from '../ids.js';
import { isSystemFolder } from './constants.js';
import { SETTING_OF_FOREIGN_FOLDER } from './findings.js';

/** Custom WebDAV properties, of folders or of files. */
export function davProperties(name: 'oxfolder_property' | 'infostore_property', space: IdSpace): Table {
  return table(name, {
    about: { noun: 'WebDAV property', name: 'name', item: 'id' },
    rows: async (scope) => ({ id: await scope.ids(space) }),
    shared: true,
    merge: targetWins(),
    key: ['id', 'name', 'namespace'],
    columns: { cid: context(), id: ref(space) },
    personal: ['name', 'namespace', 'value', 'language'],
    plain: ['xml'],
  });
}

export const userProperties = table('oxfolder_user_property', {
  about: { noun: 'folder setting', name: 'name', item: 'fuid' },
  rows: ({ user }) => ({ userid: user }),
  merge: archiveWins,
  key: ['fuid', 'name'],
  columns: {
    cid: context(),
    userid: owner(),
    fuid: ref(ids.folder, {
      keep: isSystemFolder,
      finding: SETTING_OF_FOREIGN_FOLDER,
    }),
    name: word(/(?:tsk|cal|con|inf)\/(?:subscribed|usedForSync|color|usedInPicker)/),
    value: word(/true|false|#[0-9A-Fa-f]{6}/),
  },
});
