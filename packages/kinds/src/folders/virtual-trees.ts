import {
  archiveWins,
  author,
  context,
  embedded,
  fixed,
  maskedFolderId,
  OUTSIDE,
  owner,
  ref,
  table,
  word,
} from '#model';
import { mapFolderId } from '../folder-id.js';
import { ids } from '../ids.js';
import { FOREIGN_VIRTUAL_FOLDER, VIRTUAL_SHARE } from './findings.js';

const folderId = embedded('folder ID of the API', (value, references) => mapFolderId(value, references) ?? OUTSIDE, {
  required: true,
  privacy: maskedFolderId,
  finding: FOREIGN_VIRTUAL_FOLDER,
});

const ofUser = { cid: context(), user: owner(), folderId };

export const virtualTree = table('virtualTree', {
  about: { noun: 'virtual folder', name: 'name' },
  rows: ({ user }) => ({ user }),
  merge: archiveWins,
  key: ['tree', 'folderId'],
  columns: { ...ofUser, parentId: folderId, modifiedBy: author({ optional: true }), shadow: word(/|default/) },
  personal: ['name'],
  plain: ['tree', 'lastModified', 'sortNum'],
});

export const virtualPermissions = table('virtualPermission', {
  about: { noun: 'virtual folder permission', name: 'folderId' },
  rows: ({ user }) => ({ user }),
  merge: archiveWins,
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
      report.add(VIRTUAL_SHARE, 'virtualPermission', { object: { noun: 'virtual folder', id: row.folderId } });
    },
  }),
});

export const virtualSubscriptions = table('virtualSubscription', {
  about: { noun: 'virtual folder subscription', name: 'folderId' },
  rows: ({ user }) => ({ user }),
  merge: archiveWins,
  key: ['tree', 'folderId'],
  columns: ofUser,
  plain: ['tree', 'subscribed'],
});
