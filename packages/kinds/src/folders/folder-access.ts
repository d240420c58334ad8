import type { Loader, Scope } from '#model';
import { IdSet } from '#model';
import { isNoneOf, teamGroups } from '../principals.js';
import { LEVEL } from './constants.js';

/** What the members may do in a folder that somebody else administers. */
export interface LimitedAccess {
  readonly seesFolder: boolean;
  readonly readsOwnItems: boolean;
}

/** The users and their groups. They share one sequence, so the number alone tells whose a permission is. */
export const grantees: Loader<IdSet> = async (scope) =>
  new IdSet([...scope.users.values, ...(await scope.once(teamGroups)).members.keys()]);

/**
 * Those of the folders in which no member may read everything. OX grants the highest level of any row that applies.
 * A folder that nobody else administers is never limited: its permissions are damaged, and it hides nobody's data.
 */
export async function limitedFolders(scope: Scope, folders: IdSet): Promise<Map<number, LimitedAccess>> {
  const mine = await scope.once(grantees);
  const ofOthers = { fuid: folders, admin_flag: 1, where: isNoneOf(scope, 'permission_id') };
  const fuid = await scope.column('oxfolder_permissions', ofOthers, 'fuid');
  const levels = new Map(Array.from(fuid.values, (id) => [id, { folder: 0, read: 0 }]));
  await scope.each('oxfolder_permissions', { fuid }, ['fuid', 'permission_id', 'fp', 'orp', 'admin_flag'], (row) => {
    const level = levels.get(row.fuid);
    if (!level || !mine.has(row.permission_id)) return;
    // An administrator of a folder can grant themselves the rest.
    level.folder = Math.max(level.folder, row.admin_flag ? LEVEL.maximum : row.fp);
    level.read = Math.max(level.read, row.admin_flag ? LEVEL.maximum : row.orp);
  });

  const limited = new Map<number, LimitedAccess>();
  for (const [id, { folder, read }] of levels) {
    const seesFolder = folder >= LEVEL.seeFolder;
    if (!seesFolder || read < LEVEL.allItems)
      limited.set(id, { seesFolder, readsOwnItems: seesFolder && read >= LEVEL.ownItems });
  }
  return limited;
}
