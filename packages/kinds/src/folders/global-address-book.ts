import type { Lapse, Source, Target } from '#model';
import type { Context } from '#ox';
import { ALL_USERS_GROUP, SYSTEM_FOLDER } from './constants.js';
import { ADDRESS_BOOK_BAN, ADDRESS_BOOK_GRANTED } from './findings.js';

function permissionsOn(context: Context) {
  return context.db
    .selectFrom('oxfolder_permissions')
    .select([
      'permission_id',
      'fp',
      'orp',
      'owp',
      'odp',
      'admin_flag',
      'group_flag',
      'system',
      'type',
      'sharedParentFolder',
    ])
    .where('cid', '=', context.id)
    .where('fuid', '=', SYSTEM_FOLDER.globalAddressBook);
}

function permissionOf(context: Context, entity: number) {
  return permissionsOn(context).where('permission_id', '=', entity).executeTakeFirst();
}

/** The row that provisioning gives a new user. There is none where one row covers everybody. */
async function usualPermission(context: Context, userId: number) {
  if (await permissionOf(context, ALL_USERS_GROUP)) return undefined;
  // The admin's row tells whether users may edit their own contact.
  const admin = await permissionsOn(context).where('admin_flag', '=', 1).executeTakeFirst();
  const rights = { fp: 2, orp: 4, owp: admin?.owp === 0 ? 0 : 2, odp: 0, admin_flag: 0 };
  return { permission_id: userId, ...rights, group_flag: 0, system: 0, type: 0, sharedParentFolder: null };
}

export async function reportAddressBookBan({ scope: { context, user }, report }: Source): Promise<void> {
  const permission = (await permissionOf(context, user)) ?? (await permissionOf(context, ALL_USERS_GROUP));
  if (!permission?.fp) report.add(ADDRESS_BOOK_BAN, 'oxfolder_permissions');
}

export async function grantAddressBook({ context, arrival, report }: Target): Promise<void> {
  const permission = await usualPermission(context, arrival.userId);
  if (!permission) return;
  const row = { cid: context.id, fuid: SYSTEM_FOLDER.globalAddressBook, ...permission };
  await context.db.insertInto('oxfolder_permissions').values(row).execute();
  report.add(ADDRESS_BOOK_GRANTED, 'oxfolder_permissions');
}

export async function auditAddressBook({ context, arrival }: Target): Promise<Lapse[]> {
  const expected = await usualPermission(context, arrival.userId);
  const actual = await permissionOf(context, arrival.userId);
  if (JSON.stringify(expected) === JSON.stringify(actual)) return [];
  const message = `the permission on the global address book is ${actual ? 'not the usual one' : 'missing'}`;
  return [{ table: 'oxfolder_permissions', item: 'global address book', message }];
}
