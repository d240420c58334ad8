import { sql } from 'kysely';
import type { ArchivedRows, Target } from '#model';
import { TERMS_PER_QUERY } from '#model';
import { MODULE, TYPE } from '../folders/constants.js';
import { privateFolders } from '../folders/folder-tree.js';
import { INTERNAL_CALENDAR } from '../ids.js';
import { events } from './events.js';
import { PUBLIC_UID_TAKEN, UID_IN_PUBLIC_CALENDAR } from './findings.js';

/**
 * OX wants a UID to be unique among a user's calendars and all public ones. Unlike a task's, it cannot be replaced:
 * it ties the event to the replies and updates of people outside.
 */
export async function reportTakenUids({ context, arrival, report }: Target, archived: ArchivedRows): Promise<void> {
  // For a user who exists, such events are skipped and reported as that.
  if (arrival.team.all.every(({ existing }) => existing)) return;
  const { db, id: cid } = context;
  const calendars = await db
    .selectFrom('oxfolder_tree')
    .select(['fuid', 'fname'])
    .where('cid', '=', cid)
    .where('module', '=', MODULE.calendar)
    .where('type', '=', TYPE.public)
    .execute();
  const bringsPublic = arrival.publicFolders.length > 0;
  if (calendars.length === 0 && !bringsPublic) return;
  const names = new Map<unknown, string>(calendars.map(({ fuid, fname }) => [String(fuid), fname]));
  const all = db
    .selectFrom('calendar_event')
    .select(['uid', 'folder'])
    .where('cid', '=', cid)
    .where('account', '=', INTERNAL_CALENDAR);
  const candidates = bringsPublic ? all : all.where(sql<boolean>`folder IS NOT NULL`);

  // The exceptions of a series have its UID.
  const reported = new Set<unknown>();
  for await (const rows of archived(events)) {
    for (let start = 0; start < rows.length; start += TERMS_PER_QUERY) {
      const batch = rows.slice(start, start + TERMS_PER_QUERY).filter(({ uid }) => uid);
      const uids = batch.map(({ uid }) => String(uid));
      const found = uids.length > 0 ? await candidates.where('uid', 'in', uids).execute() : [];
      // The column ignores case, and OX does not.
      const taken = new Map<unknown, string | undefined>(
        found.filter(({ folder }) => names.has(folder)).map(({ uid, folder }) => [uid, names.get(folder)]),
      );
      const present = new Set<unknown>(found.map(({ uid }) => uid));
      for (const { id, uid, summary, folder, user } of batch) {
        const isPublic = folder !== undefined && !arrival.facts.get(privateFolders).has(Number(folder));
        if (!(isPublic ? present : taken).has(uid) || reported.has(`${user} ${uid}`)) continue;
        reported.add(`${user} ${uid}`);
        const where = taken.has(uid) ? `, also in the public calendar ${JSON.stringify(taken.get(uid))}` : '';
        report.add(taken.has(uid) ? UID_IN_PUBLIC_CALENDAR : PUBLIC_UID_TAKEN, 'calendar_event.uid', {
          object: { noun: 'event', id, name: summary?.toString() },
          detail: `UID ${uid}${where}`,
          ...(arrival.team.all.length > 1 && user ? { member: Number(user) } : {}),
        });
      }
    }
  }
}
