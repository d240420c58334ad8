import { sql } from 'kysely';
import type { Row } from '#archive';
import { author, context, fixed, ref, type Settler, type Source, STAND_INS, table } from '#model';
import { MODULE } from '../folders/constants.js';
import { archivedGrantee } from '../folders/folder-grants.js';
import { withoutLinked } from '../folders/linked-shares.js';
import { driveFolders } from '../folders/own-folders.js';
import { ids } from '../ids.js';
import { grantee, teamGroups } from '../principals.js';

async function settleFileShares({ scope }: Source): Promise<Settler> {
  const [groups, files] = [await scope.once(teamGroups), await scope.ids(ids.document)];
  // Both groups of everybody can become one, so the higher of their two shares of a file stays.
  const forEverybody = new Map<unknown, Row>();
  return {
    lookups: {
      folder: sql`(SELECT folder_id FROM infostore AS i WHERE i.cid = object_permission.cid AND i.id = object_permission.object_id)`,
    },
    row(row, { folder }) {
      const permission_id = archivedGrantee(scope, groups, row);
      // `reportShares` lists those of outsiders. OX ignores a share that names a folder which the file has left.
      if (permission_id === undefined || !files.has(Number(row.object_id)) || folder !== row.folder_id)
        return undefined;
      const share = { ...row, permission_id };
      if (!row.group_flag || (permission_id !== STAND_INS.everybody && permission_id !== STAND_INS.defaultGroup))
        return share;
      if (Number(row.bits) > Number(forEverybody.get(row.object_id)?.bits ?? -1))
        forEverybody.set(row.object_id, share);
    },
    more: () => [[...forEverybody.values()]],
  };
}

export const filePermissions = table('object_permission', {
  about: { noun: 'file share', item: 'object_id', folder: 'folder_id' },
  shared: true,
  async rows(scope) {
    if (!scope.isJoined || !scope.carries('drive')) return [];
    return { module: MODULE.drive, folder_id: (await scope.once(driveFolders)).ids, ...withoutLinked(scope) };
  },
  key: ['object_id', 'permission_id'],
  columns: {
    cid: context(),
    module: fixed(MODULE.drive),
    folder_id: ref(ids.folder),
    object_id: ref(ids.document),
    permission_id: grantee((row) => row.group_flag),
    created_by: author(),
    shared_by: author(),
  },
  plain: ['bits', 'last_modified', 'group_flag'],
  settle: settleFileShares,
});
