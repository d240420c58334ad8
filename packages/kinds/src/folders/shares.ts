import { sql } from 'kysely';
import type { CaseObject } from '#archive';
import type { Lapse, Scope, Source } from '#model';
import { IdSet } from '#model';
import { lookUpPeople } from '../people.js';
import { isNoneOf, teamGroups } from '../principals.js';
import { MODULE } from './constants.js';
import { FOREIGN_SETTINGS, SHARE_LINK, SHARE_WITH_GROUP, SHARE_WITH_GUEST, SHARE_WITH_USER } from './findings.js';
import { folderGrants } from './folder-grants.js';
import { withoutLinked } from './linked-shares.js';
import { driveFolders, ownFolders } from './own-folders.js';
import { FOLDER_RIGHTS, fileRights, folderRights } from './rights.js';

/** A permission of this type only repeats that of a parent folder. */
const INHERITED = 2;

interface Grant {
  readonly permission_id: number;
  readonly group_flag: number;
}

/** Lists the permissions on copied folders and files that do not come along. */
export async function reportShares({ scope, report }: Source): Promise<void> {
  const { hidden, readable } = await scope.once(driveFolders);
  const folders = new IdSet((await scope.once(ownFolders)).values.filter((id) => !hidden.has(id)));
  const groups = await scope.once(teamGroups);
  const owners = scope.isTeam ? (await scope.once(folderGrants)).owners : undefined;
  const others = sql`(group_flag <> 0 OR ${isNoneOf(scope, 'permission_id')})`;
  const ofFolders = { fuid: folders, system: 0, where: sql`${others} AND type <> ${INHERITED}` };
  const ofFiles = { module: MODULE.drive, folder_id: readable, where: others };

  const grantees = new IdSet([
    ...(await scope.column('oxfolder_permissions', ofFolders, 'permission_id')).values,
    ...(await scope.column('object_permission', ofFiles, 'permission_id')).values,
  ]);
  const people = await lookUpPeople(scope, grantees);
  const names = new Map<number, string>();
  const shared = await scope.column('oxfolder_permissions', ofFolders, 'fuid');
  await scope.each('oxfolder_tree', { fuid: shared }, ['fuid', 'fname'], ({ fuid, fname }) => names.set(fuid, fname));

  const add = (subject: string, object: CaseObject, rights: string[], { permission_id: id, group_flag }: Grant) => {
    if (group_flag && groups.archived(id) !== undefined) return;
    const owner = owners?.get(object.folder ?? Number(object.id));
    const { isGuest, mail: address } = people.get(id) ?? {};
    const shared = { object, rights, ...(scope.moves(owner) && { member: owner }) };
    if (group_flag) report.add(SHARE_WITH_GROUP, subject, { ...shared, party: { noun: 'group', id } });
    else if (!isGuest) report.add(SHARE_WITH_USER, subject, { ...shared, party: { noun: 'user', id, address } });
    else if (address) report.add(SHARE_WITH_GUEST, subject, { ...shared, party: { noun: 'guest', id, address } });
    else report.add(SHARE_LINK, subject, shared);
  };
  const grantee = ['permission_id', 'group_flag'] as const;
  await scope.each('oxfolder_permissions', ofFolders, ['fuid', ...grantee, ...FOLDER_RIGHTS], (grant) =>
    add(
      'oxfolder_permissions',
      { noun: 'folder', id: grant.fuid, name: names.get(grant.fuid) },
      folderRights(grant),
      grant,
    ),
  );
  await scope.each('object_permission', ofFiles, ['folder_id', 'object_id', ...grantee, 'bits'], (grant) =>
    add(
      'object_permission',
      { noun: 'file', id: grant.object_id, folder: grant.folder_id },
      fileRights(grant.bits),
      grant,
    ),
  );
  const settings = await scope.count('oxfolder_user_property', { fuid: folders, where: isNoneOf(scope, 'userid') });
  report.add(FOREIGN_SETTINGS, 'oxfolder_user_property', undefined, settings);
}

/** The copy of one user shares nothing. Its folders' permissions are rows that verify compares; those on single files are not. */
export async function auditFileShares(copy: Scope): Promise<Lapse[]> {
  if (copy.isJoined) return [];
  const lapses: Lapse[] = [];
  const onFiles = { module: MODULE.drive, folder_id: (await copy.once(driveFolders)).ids, ...withoutLinked(copy) };
  await copy.each('object_permission', onFiles, ['object_id', 'permission_id', 'group_flag'], (grant) => {
    const item = `file ${grant.object_id}`;
    const grantee = `${grant.group_flag ? 'group' : 'user'} ${grant.permission_id}`;
    lapses.push({ table: 'object_permission', item, message: `${item} is shared with ${grantee}` });
  });
  return lapses;
}
