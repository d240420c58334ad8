import { sql } from 'kysely';
import type { Arrival, Fact, Lapse, Role, Target } from '#model';
import { context, fixed, owner, perMember, reportedCodes, table, targetOnly } from '#model';
import type { Context } from '#ox';
import { ACCOUNT_KEPT } from '../user/findings.js';
import { ALL_USERS_GROUP, LEVEL, SYSTEM_FOLDER } from './constants.js';
import { ADDRESS_BOOK_BAN, ADDRESS_BOOK_GRANTED, ADDRESS_BOOK_OPEN } from './findings.js';

const fuid = SYSTEM_FOLDER.globalAddressBook;
const NO_RIGHTS = { fp: 0, orp: 0, owp: 0, odp: 0, admin_flag: 0 };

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
    .where('fuid', '=', fuid);
}

function permissionOf(context: Context, entity: number) {
  return permissionsOn(context).where('permission_id', '=', entity).executeTakeFirst();
}

async function listsEverybody(context: Context, entity: number): Promise<boolean> {
  const { fp = 0, orp = 0 } = (await permissionOf(context, entity)) ?? {};
  return fp >= LEVEL.seeFolder && orp >= LEVEL.allItems;
}

const banRow: Fact<{ found?: boolean }> = perMember(() => ({}));

/** Seeing the folder, and reading or changing one's own entry, shows nobody else. */
const atMostOwn = (column: string): Role => ({
  name: `0 or ${LEVEL.ownItems}`,
  privacy: 'keep',
  derive: (row) => (row[column] ? LEVEL.ownItems : 0),
});

/** The permission of a user who may not list the others, as with OX's access combination `webmail`. */
export const addressBookBan = table('oxfolder_permissions', {
  about: { noun: 'ban on the global address book' },
  rows: ({ user }) => ({ fuid, permission_id: user, system: 0, where: sql`fp = 0 OR orp < ${LEVEL.allItems}` }),
  key: ['fuid'],
  addedLater: true,
  merge: targetOnly(ACCOUNT_KEPT),
  columns: {
    cid: context(),
    fuid: fixed(fuid),
    permission_id: owner(),
    fp: atMostOwn('fp'),
    orp: atMostOwn('orp'),
    owp: atMostOwn('owp'),
    odp: fixed(0),
    admin_flag: fixed(0),
    group_flag: fixed(0),
    system: fixed(0),
    type: fixed(0),
    sharedParentFolder: fixed(undefined),
  },
  async settle({ scope: { context, user } }) {
    const banned = !(await listsEverybody(context, ALL_USERS_GROUP)) && !(await listsEverybody(context, user));
    let hasRow = false;
    return {
      row(row) {
        hasRow = true;
        return banned ? row : undefined;
      },
      // For OX, no row is a ban too.
      more: () => (banned && !hasRow ? [[{ cid: context.id, fuid, permission_id: user }]] : []),
    };
  },
  rules: (facts) => ({ end: (rows) => void Object.assign(facts.get(banRow), { found: rows > 0 }) }),
});

/** An archive of format 1 has no row for a ban, and records it in its report. */
const isBanReported = ({ facts }: Arrival) => facts.get(reportedCodes).has(ADDRESS_BOOK_BAN.code);

const isBanned = (arrival: Arrival) => arrival.facts.get(banRow).found || isBanReported(arrival);

function permission(userId: number, rights: typeof NO_RIGHTS) {
  return { permission_id: userId, ...rights, group_flag: 0, system: 0, type: 0, sharedParentFolder: null };
}

/** The row that provisioning gives a new user. There is none where one row covers everybody. */
async function usualPermission(context: Context, userId: number) {
  if (await permissionOf(context, ALL_USERS_GROUP)) return undefined;
  // The admin's row tells whether users may edit their own contact.
  const admin = await permissionsOn(context).where('admin_flag', '=', 1).executeTakeFirst();
  const owp = admin?.owp === 0 ? 0 : LEVEL.ownItems;
  return permission(userId, { ...NO_RIGHTS, fp: LEVEL.seeFolder, orp: LEVEL.allItems, owp });
}

/** Whether the copy needs a permission of its own to see the global address book, and gets it. */
export async function isGrantedAddressBook({ context, arrival }: Target): Promise<boolean> {
  return !arrival.existing && !isBanned(arrival) && !(await permissionOf(context, ALL_USERS_GROUP));
}

export async function reportOpenAddressBook({ context, arrival, report }: Target): Promise<void> {
  if (!arrival.existing && isBanned(arrival) && (await listsEverybody(context, ALL_USERS_GROUP)))
    report.add(ADDRESS_BOOK_OPEN, 'oxfolder_permissions');
}

export async function settleAddressBookAccess({ context, arrival, report }: Target): Promise<void> {
  if (arrival.existing || arrival.facts.get(banRow).found) return;
  const banned = isBanReported(arrival);
  const row = banned ? permission(arrival.userId, NO_RIGHTS) : await usualPermission(context, arrival.userId);
  if (!row) return;
  await context.db
    .insertInto('oxfolder_permissions')
    .values({ cid: context.id, fuid, ...row })
    .execute();
  if (!banned) report.add(ADDRESS_BOOK_GRANTED, 'oxfolder_permissions');
}

export async function auditAddressBook({ context, arrival }: Target): Promise<Lapse[]> {
  // Verify compares that row as it does any other.
  if (arrival.facts.get(banRow).found) return [];
  const accepted = [await usualPermission(context, arrival.userId)];
  // Release 0.1 gave such a user the usual permission, and its copies still verify.
  if (isBanReported(arrival)) accepted.push(permission(arrival.userId, NO_RIGHTS));
  const actual = await permissionOf(context, arrival.userId);
  if (accepted.some((expected) => JSON.stringify(expected) === JSON.stringify(actual))) return [];
  const message = `the permission on the global address book is ${actual ? 'not the usual one' : 'missing'}`;
  return [{ table: 'oxfolder_permissions', item: 'global address book', message }];
}
