import type { Row } from '#archive';
import { context, fixed, ref, type Settler, type Source, STAND_INS, table } from '#model';
import { isSystemFolder, NAVIGATION } from '../folders/constants.js';
import { type FolderGrants, folderGrants, type Grant } from '../folders/folder-grants.js';
import { folderParents } from '../folders/folder-tree.js';
import { withoutLinked } from '../folders/linked-shares.js';
import { ownFolders, pimFolders } from '../folders/own-folders.js';
import { ids } from '../ids.js';
import { grantee } from '../principals.js';
import { sharedPermissionMerge } from './merge.js';

const BATCH = 1000;

/** For each grant on a public or Drive folder, OX has a navigation row on every folder above it. */
function* navigationRows({ grants, parents }: FolderGrants, isPrivate: (id: number) => boolean): Generator<Row> {
  const made = new Set<string>();
  for (const [folder, granted] of grants) {
    for (const { permission_id, group_flag, fp } of isPrivate(folder) ? [] : granted.values()) {
      for (let fuid = parents.get(folder) ?? 0; fp > 0 && !isSystemFolder(fuid); fuid = parents.get(fuid) ?? 0) {
        if (made.has(`${fuid} ${permission_id}`)) break;
        made.add(`${fuid} ${permission_id}`);
        yield { fuid, permission_id, group_flag, ...NAVIGATION };
      }
    }
  }
}

/** The two groups of everybody can become one, so a folder has a navigation row for only one of them. */
function* oneForEverybody(rows: Iterable<Row>): Generator<Row> {
  const open = new Set<unknown>();
  for (const row of rows) {
    const isEverybody =
      row.group_flag && (row.permission_id === STAND_INS.everybody || row.permission_id === STAND_INS.defaultGroup);
    if (isEverybody && open.has(row.fuid)) continue;
    if (isEverybody) open.add(row.fuid);
    yield row;
  }
}

async function settlePermissions({ scope }: Source): Promise<Settler> {
  if (!scope.isJoined) return {};
  const [all, pim] = [await scope.once(folderGrants), await scope.once(pimFolders)];
  const written = new Set<Grant>();
  return {
    // A row of the source is kept for any column that we do not know. `reportShares` lists those of outsiders.
    row(row) {
      const grant = row.system === 0 ? all.grants.get(Number(row.fuid))?.get(Number(row.permission_id)) : undefined;
      if (!grant || written.has(grant)) return undefined;
      written.add(grant);
      return { ...row, ...grant };
    },
    *more() {
      const real = [...all.grants].flatMap(([fuid, grants]) =>
        [...grants.values()].filter((grant) => !written.has(grant)).map((grant) => ({ fuid, ...grant, system: 0 })),
      );
      const rows = [...real, ...oneForEverybody(navigationRows(all, (id) => pim.ids.has(id)))];
      for (let start = 0; start < rows.length; start += BATCH) {
        yield rows.slice(start, start + BATCH).map((row) => ({ cid: scope.context.id, ...row }));
      }
    },
  };
}

/** The permissions of members and their groups. They take the place of the kind `folders`' one row for each owner. */
export const folderPermissions = table('oxfolder_permissions', {
  about: { noun: 'permission', item: 'fuid' },
  shared: true,
  rows: async (scope) => (scope.isJoined ? { fuid: await scope.once(ownFolders), ...withoutLinked(scope) } : []),
  merge: sharedPermissionMerge,
  key: ['fuid', 'permission_id', 'system'],
  columns: {
    cid: context(),
    fuid: ref(ids.folder),
    permission_id: grantee((row) => row.group_flag),
    // Only share links hand a permission down to subfolders, and they stay behind.
    type: fixed(0),
    sharedParentFolder: fixed(undefined),
  },
  plain: ['fp', 'orp', 'owp', 'odp', 'admin_flag', 'group_flag', 'system'],
  settle: settlePermissions,
  rules(facts) {
    const administered = new Set<unknown>();
    return {
      row: (row) => void (row.admin_flag && administered.add(row.fuid)),
      end() {
        const orphan = [...facts.get(folderParents).keys()].find((id) => !administered.has(id));
        return orphan === undefined ? undefined : `folder ${orphan} has no administrator`;
      },
    };
  },
});
