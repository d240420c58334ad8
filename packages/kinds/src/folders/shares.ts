import { sql } from 'kysely';
import type { Lapse, Scope, Source } from '#model';
import { IdSet, leftBehind } from '#model';
import { lookUpPeople } from '../people.js';
import { MODULE } from './constants.js';
import { driveFolders, ownFolders } from './own-folders.js';

const SHARE = {
  user: leftBehind('share-with-user', 'Shared with a colleague. Share it again in the target.'),
  group: leftBehind('share-with-group', 'Shared with a group. Share it again in the target.'),
  guest: leftBehind('share-with-guest', 'Shared with a guest. Invite the guest again in the target.'),
  link: leftBehind(
    'share-link',
    'A share link. It keeps pointing at the source user, and breaks when that user is deleted.',
  ),
};
const FOREIGN_SETTINGS = leftBehind('settings-of-others', "Colleagues' own settings for the user's folders.");

/** A permission of this type only repeats that of a parent folder. */
const INHERITED = 2;

interface Grant {
  readonly permission_id: number;
  readonly group_flag: number;
}

/** Lists what the user has given away: permissions on own folders, and on single files. */
export async function reportShares({ scope, report }: Source): Promise<void> {
  const folders = await scope.once(ownFolders);
  const others = sql`NOT (group_flag = 0 AND permission_id = ${scope.user})`;
  const ofFolders = { fuid: folders, system: 0, where: sql`${others} AND type <> ${INHERITED}` };
  const ofFiles = { module: MODULE.drive, folder_id: (await scope.once(driveFolders)).ids, where: others };

  const grantees = new IdSet([
    ...(await scope.column('oxfolder_permissions', ofFolders, 'permission_id')).values,
    ...(await scope.column('object_permission', ofFiles, 'permission_id')).values,
  ]);
  const people = await lookUpPeople(scope, grantees);
  const names = new Map<number, string>();
  const shared = await scope.column('oxfolder_permissions', ofFolders, 'fuid');
  await scope.each('oxfolder_tree', { fuid: shared }, ['fuid', 'fname'], ({ fuid, fname }) => names.set(fuid, fname));

  const add = (subject: string, what: string, { permission_id: id, group_flag: isGroup }: Grant) => {
    const person = people.get(id);
    if (isGroup) report.list(SHARE.group, subject, `${what} with group ${id}`);
    else if (person?.isGuest && !person.mail) report.list(SHARE.link, subject, what);
    else
      report.list(person?.isGuest ? SHARE.guest : SHARE.user, subject, `${what} with ${person?.mail ?? `user ${id}`}`);
  };
  await scope.each('oxfolder_permissions', ofFolders, ['fuid', 'permission_id', 'group_flag'], (grant) =>
    add('oxfolder_permissions', `folder ${grant.fuid} "${names.get(grant.fuid)}"`, grant),
  );
  await scope.each('object_permission', ofFiles, ['folder_id', 'object_id', 'permission_id', 'group_flag'], (grant) =>
    add('object_permission', `file ${grant.object_id} in folder ${grant.folder_id}`, grant),
  );
  const settings = await scope.count('oxfolder_user_property', { fuid: folders, where: sql`userid <> ${scope.user}` });
  report.add(FOREIGN_SETTINGS, 'oxfolder_user_property', undefined, settings);
}

/** A copy shares nothing. Its folders' permissions are rows that verify compares; those on single files are not. */
export async function auditFileShares(copy: Scope): Promise<Lapse[]> {
  const lapses: Lapse[] = [];
  const onFiles = { module: MODULE.drive, folder_id: (await copy.once(driveFolders)).ids };
  await copy.each('object_permission', onFiles, ['object_id', 'permission_id', 'group_flag'], (grant) => {
    const item = `file ${grant.object_id}`;
    const grantee = `${grant.group_flag ? 'group' : 'user'} ${grant.permission_id}`;
    lapses.push({ table: 'object_permission', item, message: `${item} is shared with ${grantee}` });
  });
  return lapses;
}
