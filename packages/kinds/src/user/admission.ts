import { sql } from 'kysely';
import { RefusalError } from '#errors';
import type { Source } from '#model';
import { inconsistency, storeOfUser } from '#ox';
import { ADMIN, GUEST, SECOND_ENTRY, TENANT, UNIFIED_QUOTA } from './findings.js';
import { entriesOfUser, ownContactId } from './own-contact.js';

export const UNIFIED_QUOTA_PROPERTY = 'com.openexchange.unifiedquota.enabled';

export async function admitUser({ scope, choices, report }: Source): Promise<void> {
  const { context, user } = scope;
  const who = `User ${user} in context ${context.id}`;
  const { guestCreatedBy, contactId } = await context.db
    .selectFrom('user')
    .select(['guestCreatedBy', 'contactId'])
    .where('cid', '=', context.id)
    .where('id', '=', user)
    .executeTakeFirstOrThrow();
  if (guestCreatedBy > 0) {
    throw new RefusalError(
      'guest-user',
      `${who} is a guest, who exists only for shares in that context. Invite the guest again in the target.`,
    );
  }
  const { owner } = await storeOfUser(context, user);
  if (owner !== 0 && owner !== user && !choices.allowForeignFilestore) {
    throw new RefusalError(
      'foreign-filestore',
      `${who} keeps files in the filestore of user ${owner}. With --allow-foreign-filestore the copy uses that of the target context.`,
    );
  }
  if (owner === user && (await context.property(UNIFIED_QUOTA_PROPERTY, user))?.toLowerCase() === 'true') {
    if (!choices.allowUnifiedQuota) {
      throw new RefusalError(
        'unified-quota',
        `${who} is on unified quota. With --allow-unified-quota the copy gets ordinary quota.`,
      );
    }
    report.add(UNIFIED_QUOTA, 'user');
  }
  if ((await scope.count('prg_contacts', { ...entriesOfUser(scope), intfield01: contactId })) === 0) {
    throw inconsistency(`${who} has no contact ${contactId} in the global address book.`);
  }
}

/** What the user is to others in the source context. */
export async function reportStanding({ scope, report }: Source): Promise<void> {
  const { user } = scope;
  report.add(ADMIN, 'user_setting_admin', undefined, await scope.count('user_setting_admin', { user }));
  await scope.each('user', { guestCreatedBy: user }, ['id'], ({ id }) =>
    report.add(GUEST, 'user', { object: { noun: 'guest', id } }),
  );
  const own = await scope.once(ownContactId);
  await scope.each('prg_contacts', entriesOfUser(scope), ['intfield01'], ({ intfield01: id }) => {
    if (!own.has(id)) report.add(SECOND_ENTRY, 'prg_contacts', { object: { noun: 'contact', id } });
  });
  const tenants = { filestore_owner: user, where: sql`filestore_id > 0 AND id <> ${user} AND guestCreatedBy = 0` };
  await scope.each(
    'user',
    tenants,
    ['id'],
    ({ id }) => scope.moves(id) || report.add(TENANT, 'user', { party: { noun: 'user', id } }),
  );
}
