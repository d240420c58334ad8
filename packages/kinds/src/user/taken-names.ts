import type { Problem } from '#errors';
import type { Target } from '#model';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { smsPhones } from './second-factors.js';

const UNIQUE_DISPLAY_NAMES = 'com.openexchange.user.enforceUniqueDisplayName';

export async function hasUniqueDisplayNames(context: Target['context']): Promise<boolean> {
  return (await context.property(UNIQUE_DISPLAY_NAMES))?.toLowerCase() !== 'false';
}

/** Provisioning keeps addresses and display names unique, but no index does. */
export async function takenNames({ context, arrival }: Target): Promise<Problem[]> {
  const { db, id: cid } = context;
  const { to, userId } = arrival;
  const problems: Problem[] = [];
  const taken = (code: string, what: string, holder: number | null | undefined, next: string) => {
    if (holder !== undefined)
      problems.push({ code, message: `${what} is taken in context ${cid} (user ${holder}). ${next}` });
  };

  const byLogin = await context.findUser(to.login);
  taken(
    'login-taken',
    `Login "${to.login}"`,
    byLogin?.id === userId ? undefined : byLogin?.id,
    'Import under another with --login.',
  );

  const others = db
    .selectFrom('user')
    .select(['id', 'guestCreatedBy'])
    .where('cid', '=', cid)
    .where('id', '<>', userId);
  const byAddress = to.email === '' ? undefined : await others.where('mail', '=', to.email).executeTakeFirst();
  const address = `The primary address "${to.email}"`;
  if (byAddress?.guestCreatedBy) {
    const holder = `guest ${byAddress.id}, whom user ${byAddress.guestCreatedBy} invited`;
    const next =
      'Revoke the shares with that guest and wait until OX has removed the guest, or import under another with --email.';
    problems.push({ code: 'email-taken', message: `${address} is taken in context ${cid} (${holder}). ${next}` });
  } else taken('email-taken', address, byAddress?.id, 'Import under another with --email.');

  if (await hasUniqueDisplayNames(context)) {
    const alike = await db
      .selectFrom('prg_contacts')
      .select(['userid', 'field01'])
      .where('cid', '=', cid)
      .where('fid', '=', SYSTEM_FOLDER.globalAddressBook)
      .where('field01', '=', to.displayName)
      .execute();
    const byName = alike.find(({ userid, field01 }) => userid !== userId && field01 === to.displayName);
    taken(
      'display-name-taken',
      `The display name "${to.displayName}"`,
      byName?.userid,
      'Import under another with --display-name.',
    );
  }

  const phones = arrival.facts.get(smsPhones);
  if (phones.length > 0 && !arrival.droppedTables.has('multifactor_sms_device')) {
    const devices = db
      .selectFrom('multifactor_sms_device')
      .select('user')
      .where('cid', '=', cid)
      .where('user', '<>', userId);
    const byPhone = await devices.where('phone', 'in', phones).executeTakeFirst();
    const next = 'Remove it there, or leave it out with --drop-table multifactor_sms_device.';
    taken('sms-phone-taken', "The phone number of the user's second factor", byPhone?.user, next);
  }
  return problems;
}
