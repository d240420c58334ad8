import { author, context, embedded, fixed, leftBehind, maskedFolderId, OUTSIDE, owner, ref, table, word } from '#model';
import { mapFolderId } from '../folder-id.js';
import { ids } from '../ids.js';

const VIRTUAL_SHARE = leftBehind('virtual-folder-share', "Someone else's permission on a folder of a virtual tree.");

const folderId = embedded('folder ID of the API', (value, references) => mapFolderId(value, references) ?? OUTSIDE, {
  required: true,
  privacy: maskedFolderId,
  finding: leftBehind('foreign-virtual-folder', 'The place in a virtual tree of a folder that is not copied.'),
});

const ofUser = { cid: context(), user: owner(), folderId };

export const virtualTree = table('virtualTree', {
  about: { noun: 'virtual folder', name: 'name' },
  rows: ({ user }) => ({ user }),
  key: ['tree', 'folderId'],
  columns: { ...ofUser, parentId: folderId, modifiedBy: author({ optional: true }), shadow: word(/|default/) },
  personal: ['name'],
  plain: ['tree', 'lastModified', 'sortNum'],
});

export const virtualPermissions = table('virtualPermission', {
  about: { noun: 'virtual folder permission', name: 'folderId' },
  rows: ({ user }) => ({ user }),
  key: ['tree', 'folderId', 'entity'],
  columns: {
    ...ofUser,
    entity: owner(),
    groupFlag: fixed(0),
    sharedParentFolder: ref(ids.folder, { dangling: 'null' }),
  },
  plain: ['tree', 'fp', 'orp', 'owp', 'odp', 'adminFlag', 'system', 'type'],
  settle: ({ scope, report }) => ({
    row(row) {
      if (row.entity === scope.user && row.groupFlag === 0) return row;
      report.add(VIRTUAL_SHARE, 'virtualPermission', `folder ${row.folderId}`);
    },
  }),
});

export const virtualSubscriptions = table('virtualSubscription', {
  about: { noun: 'virtual folder subscription', name: 'folderId' },
  rows: ({ user }) => ({ user }),
  key: ['tree', 'folderId'],
  columns: ofUser,
  plain: ['tree', 'subscribed'],
});
