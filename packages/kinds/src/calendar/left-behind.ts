import { sql } from 'kysely';
import { IdSet, type Source } from '#model';
import { IN_FOREIGN_FOLDER } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { asMember } from '../item-owners.js';
import { isNoneOf } from '../principals.js';
import { PROVIDERS } from './accounts.js';
import { eventsWithAlarms } from './alarms.js';
import {
  ALARM_OF_OTHERS,
  CACHED_ALARM,
  FOREIGN_ALARM,
  MEETING_MISSED,
  NOT_ATTENDED,
  OF_UNKNOWN_PROVIDER,
} from './findings.js';
import { attendedEvents } from './selected-events.js';

const account = INTERNAL_CALENDAR;

/** Reports the events that members attend or have made in folders that stay, and returns their IDs. */
async function reportForeignEvents({ scope, report }: Source): Promise<IdSet> {
  const folders = await scope.once(foreignFolders);
  const ofOutsiders = { fuid: folders, where: isNoneOf(scope, 'created_from') };
  const owners = await scope.column('oxfolder_tree', ofOutsiders, 'created_from');
  const attended = (await scope.once(attendedEvents)).elsewhere;
  const involved = new IdSet(attended.keys());
  // An event in a public folder names the folder, and one in a shared folder that folder's owner.
  for (const place of [{ folder: folders }, { user: owners }]) {
    await scope.each('calendar_event', { account, createdBy: scope.users, ...place }, ['id'], ({ id }) =>
      involved.add(id),
    );
  }
  const copied = await scope.ids(ids.event);
  const missed = new IdSet(involved.values.filter((id) => !copied.has(id)));
  await scope.each(
    'calendar_event',
    { account, id: missed },
    ['id', 'folder', 'createdBy'],
    ({ id, folder, createdBy }) => {
      const attending = attended.get(id) ?? [];
      for (const user of new Set(scope.moves(createdBy) ? [...attending, createdBy] : attending)) {
        const found = { object: { noun: 'event', id }, ...asMember(scope, user) };
        const party = createdBy && createdBy !== user ? { noun: 'user', id: createdBy } : undefined;
        // Only an event in a public calendar names its folder although it has attendees.
        if (folder && attending.includes(Number(user)))
          report.add(MEETING_MISSED, 'calendar_event', { ...found, party });
        else report.add(IN_FOREIGN_FOLDER, 'calendar_event', found);
      }
    },
  );
  return missed;
}

async function reportEventsForOthers({ scope, report }: Source, missed: IdSet): Promise<void> {
  const copied = await scope.ids(ids.event);
  await scope.each('calendar_event', { account, user: scope.users }, ['id', 'user'], ({ id, user }) => {
    if (!copied.has(id) && !missed.has(id))
      report.add(NOT_ATTENDED, 'calendar_event', { object: { noun: 'event', id }, ...asMember(scope, user) });
  });
}

async function reportForeignAlarms({ scope, report }: Source, missed: IdSet): Promise<void> {
  const [copied, user] = [await scope.ids(ids.event), scope.users];
  // Alarms have no index on the user, but their triggers do.
  const triggered = await scope.column('calendar_alarm_trigger', { account, user }, 'eventId');
  const event = new IdSet([...missed.values, ...triggered.values.filter((id) => !copied.has(id))]);
  await scope.each('calendar_alarm', { account, user, event }, ['id', 'event', 'user'], (alarm) =>
    report.add(FOREIGN_ALARM, 'calendar_alarm', {
      object: { noun: 'event', id: alarm.event },
      detail: `alarm ${alarm.id}`,
      ...asMember(scope, alarm.user),
    }),
  );
}

async function reportOtherAccounts({ scope, report }: Source): Promise<void> {
  const user = scope.users;
  const subscribed = { user, where: sql`id <> ${account} AND provider <> 'birthdays'` };
  const cached = { account: await scope.column('calendar_account', subscribed, 'id'), user };
  report.add(CACHED_ALARM, 'calendar_alarm', undefined, await scope.count('calendar_alarm', cached));
  const owners = new Map<number, number>();
  const ofPlugIns = { user, where: sql`id <> ${account} AND provider NOT IN (${sql.join(PROVIDERS)})` };
  await scope.each('calendar_account', ofPlugIns, ['id', 'user'], (row) => owners.set(row.id, row.user));
  await scope.each('calendar_event', { account: new IdSet(owners.keys()) }, ['account', 'id', 'summary'], (event) =>
    report.add(OF_UNKNOWN_PROVIDER, 'calendar_event', {
      object: { noun: 'cached event', id: `${event.account}/${event.id}`, name: event.summary ?? undefined },
      ...asMember(scope, owners.get(event.account)),
    }),
  );
}

export async function reportLeftBehind(source: Source): Promise<void> {
  const { scope, report } = source;
  const missed = await reportForeignEvents(source);
  await reportEventsForOthers(source, missed);
  await reportForeignAlarms(source, missed);
  await reportOtherAccounts(source);
  const ofOthers = { account, event: await scope.once(eventsWithAlarms), where: isNoneOf(scope, 'user') };
  report.add(ALARM_OF_OTHERS, 'calendar_alarm', undefined, await scope.count('calendar_alarm', ofOthers));
}
