import { carriedKinds, context, fixed, owner, ref, table } from '#model';
import { ids } from '../ids.js';
import { LEVEL } from './constants.js';
import { folderParents } from './folder-tree.js';
import { withoutLinked } from './linked-shares.js';
import { permissionMerge } from './merge.js';
import { ownFolders } from './own-folders.js';

const BATCH = 1000;

/**
 * Other users and groups are strangers in the target, so each folder gets one new row: the user as its owner.
 * Where a team moves, the kind `sharing` has all permissions instead.
 */
export const permissions = table('oxfolder_permissions', {
  about: { noun: 'permission', item: 'fuid' },
  shared: true,
  rows: async (scope) => (scope.isJoined ? [] : { fuid: await scope.once(ownFolders), ...withoutLinked(scope) }),
  merge: permissionMerge,
  key: ['fuid', 'permission_id', 'system'],
  columns: {
    cid: context(),
    fuid: ref(ids.folder),
    permission_id: owner(),
    fp: fixed(LEVEL.maximum),
    orp: fixed(LEVEL.maximum),
    owp: fixed(LEVEL.maximum),
    odp: fixed(LEVEL.maximum),
    admin_flag: fixed(1),
    group_flag: fixed(0),
    system: fixed(0),
    type: fixed(0),
    sharedParentFolder: fixed(undefined),
  },
  async settle({ scope }) {
    if (scope.isJoined) return {};
    const unowned = new Set((await scope.once(ownFolders)).values);
    return {
      // `reportShares` counts the others. The user's own row is kept for any column that we do not know.
      row: (row) =>
        row.permission_id === scope.user && row.group_flag === 0 && unowned.delete(Number(row.fuid)) ? row : undefined,
      *more() {
        const rest = [...unowned];
        for (let start = 0; start < rest.length; start += BATCH) {
          yield rest
            .slice(start, start + BATCH)
            .map((fuid) => ({ cid: scope.context.id, fuid, permission_id: scope.user }));
        }
      },
    };
  },
  rules: (facts) => ({
    end(rows) {
      const folders = facts.get(carriedKinds).has('sharing') ? 0 : facts.get(folderParents).size;
      return rows === folders ? undefined : `${folders} folders need one permission each, but there are ${rows}`;
    },
  }),
});
