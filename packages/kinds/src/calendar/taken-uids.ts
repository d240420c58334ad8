import { sql } from 'kysely';
import type { ArchivedRows, Target } from '#model';
import { TERMS_PER_QUERY } from '#model';
import { MODULE, TYPE } from '../folders/constants.js';
import { INTERNAL_CALENDAR } from '../ids.js';
import { events } from './events.js';
import { UID_IN_PUBLIC_CALENDAR } from './findings.js';

/**
 * OX wants a UID to be unique among a user's calendars and all public ones. Unlike a task's, it cannot be replaced:
 * it ties the event to the replies and updates of people outside.
 */
export async function reportTakenUids({ context, arrival, report }: Target, archived: ArchivedRows): Promise<void> {
  // For a user who exists, such events are skipped and reported as that.
  if (arrival.existing) return;
  const { db, id: cid } = context;
  const calendars = await db
    .selectFrom('oxfolder_tree')
    .select(['fuid', 'fname'])
    .where('cid', '=', cid)
    .where('module', '=', MODULE.calendar)
    .where('type', '=', TYPE.public)
    .execute();
  if (calendars.length === 0) return;
  const names = new Map<unknown, string>(calendars.map(({ fuid, fname }) => [String(fuid), fname]));
  const inFolders = db
    .selectFrom('calendar_event')
    .select(['uid', 'folder'])
    .where('cid', '=', cid)
    .where('account', '=', INTERNAL_CALENDAR)
    .where(sql<boolean>`folder IS NOT NULL`);

  // The exceptions of a series have its UID.
  const reported = new Set<unknown>();
  for await (const rows of archived(events)) {
    for (let start = 0; start < rows.length; start += TERMS_PER_QUERY) {
      const batch = rows.slice(start, start + TERMS_PER_QUERY).filter(({ uid }) => uid);
      const uids = batch.map(({ uid }) => String(uid));
      const found = uids.length > 0 ? await inFolders.where('uid', 'in', uids).execute() : [];
      // The column ignores case, and OX does not.
      const taken = new Map<unknown, string | undefined>(
        found.filter(({ folder }) => names.has(folder)).map(({ uid, folder }) => [uid, names.get(folder)]),
      );
      for (const { id, uid, summary } of batch) {
        if (!taken.has(uid) || reported.has(uid)) continue;
        reported.add(uid);
        report.add(UID_IN_PUBLIC_CALENDAR, 'calendar_event.uid', {
          object: { noun: 'event', id, name: summary?.toString() },
          detail: `UID ${uid}, also in the public calendar ${JSON.stringify(taken.get(uid))}`,
        });
      }
    }
  }
}
