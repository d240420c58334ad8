import type { Lapse, Target } from '#model';
import { type Context, lastId, reserveIds, type Sequence } from '#ox';
import { UNIX_IDS_ASSIGNED } from './findings.js';
import { defaultGroup } from './groups.js';

/** The user "nobody" and the group "nogroup", which OX gives everyone unless it is set up to count. */
export const NOBODY = 65534;

const UID_NUMBERS: Sequence = { table: 'sequence_uid_number' };

/** 0 where the target does not count. */
async function lastUidNumber(context: Context): Promise<number> {
  return ((await context.schema()).tables.has(UID_NUMBERS.table) && (await lastId(context, UID_NUMBERS))) || 0;
}

async function usualGidNumber(context: Context): Promise<number> {
  return (await defaultGroup(context))?.gidNumber ?? NOBODY;
}

export async function assignUnixIds({ context, arrival, report }: Target): Promise<void> {
  if (arrival.to.schemaVersion !== '7.10.6') return;
  const uidNumber = (await lastUidNumber(context)) > 0 ? await reserveIds(context, UID_NUMBERS, 1) : NOBODY;
  const gidNumber = await usualGidNumber(context);
  await context.db
    .updateTable('user')
    .set({ uidNumber, gidNumber })
    .where('cid', '=', context.id)
    .where('id', '=', arrival.userId)
    .execute();
  report.add(UNIX_IDS_ASSIGNED, 'user', { detail: `uidNumber ${uidNumber}, gidNumber ${gidNumber}` });
}

export async function auditUnixIds({ context, arrival }: Target): Promise<Lapse[]> {
  if (arrival.to.schemaVersion !== '7.10.6') return [];
  const users = context.db.selectFrom('user').select(['uidNumber', 'gidNumber']).where('cid', '=', context.id);
  const { uidNumber, gidNumber } = await users.where('id', '=', arrival.userId).executeTakeFirstOrThrow();
  const last = await lastUidNumber(context);
  const isOwn = async () => (await users.where('uidNumber', '=', uidNumber).limit(2).execute()).length === 1;
  const wrong = {
    uidNumber: last > 0 ? !(uidNumber > 0 && uidNumber <= last && (await isOwn())) : uidNumber !== NOBODY,
    gidNumber: gidNumber !== (await usualGidNumber(context)),
  };
  return (['uidNumber', 'gidNumber'] as const)
    .filter((column) => wrong[column])
    .map((column) => ({
      table: 'user',
      item: 'account',
      message: `the account's ${column} is not one that this context gives`,
    }));
}
