import { sql } from 'kysely';
import { RefusalError } from '#errors';
import type { Kind, Source } from '#model';
import { IdSet } from '#model';
import { IN_FOREIGN_FOLDER } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { accounts, PROVIDERS } from './accounts.js';
import { alarms, eventsWithAlarms, triggers } from './alarms.js';
import { attendees } from './attendees.js';
import { attendedEvents, conferences, events } from './events.js';
import * as findings from './findings.js';
import {
  ALARM_OF_OTHERS,
  CACHED_ALARM,
  FOREIGN_ALARM,
  MEETING_MISSED,
  NOT_ATTENDED,
  OF_UNKNOWN_PROVIDER,
} from './findings.js';
import { oldStorageProblems } from './old-storage.js';
import { reportTakenUids } from './taken-uids.js';

const account = INTERNAL_CALENDAR;

async function reportForeignEvents({ scope, report }: Source): Promise<void> {
  const { user } = scope;
  const folders = await scope.once(foreignFolders);
  const owners = await scope.column(
    'oxfolder_tree',
    { fuid: folders, where: sql`created_from <> ${user}` },
    'created_from',
  );
  const attended = (await scope.once(attendedEvents)).elsewhere;
  const involved = new IdSet(attended.values);
  // An event in a public folder names the folder, and one in a shared folder that folder's owner.
  for (const place of [{ folder: folders }, { user: owners }]) {
    await scope.each('calendar_event', { account, createdBy: user, ...place }, ['id'], ({ id }) => involved.add(id));
  }
  const copied = await scope.ids(ids.event);
  const missed = new IdSet(involved.values.filter((id) => !copied.has(id)));
  await scope.each(
    'calendar_event',
    { account, id: missed },
    ['id', 'folder', 'createdBy'],
    ({ id, folder, createdBy }) => {
      const object = { noun: 'event', id };
      const party = createdBy && createdBy !== user ? { noun: 'user', id: createdBy } : undefined;
      // Only an event in a public calendar names its folder although it has attendees.
      if (folder && attended.has(id)) report.add(MEETING_MISSED, 'calendar_event', { object, party });
      else report.add(IN_FOREIGN_FOLDER, 'calendar_event', { object });
    },
  );

  for (const id of (await scope.column('calendar_event', { account, user }, 'id')).values) {
    if (!copied.has(id) && !missed.has(id))
      report.add(NOT_ATTENDED, 'calendar_event', { object: { noun: 'event', id } });
  }

  // Alarms have no index on the user, but their triggers do.
  const triggered = await scope.column('calendar_alarm_trigger', { account, user }, 'eventId');
  const event = new IdSet([...missed.values, ...triggered.values.filter((id) => !copied.has(id))]);
  await scope.each('calendar_alarm', { account, user, event }, ['id', 'event'], (alarm) =>
    report.add(FOREIGN_ALARM, 'calendar_alarm', {
      object: { noun: 'event', id: alarm.event },
      detail: `alarm ${alarm.id}`,
    }),
  );
}

export const calendar: Kind = {
  name: 'calendar',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [accounts, events, attendees, conferences, alarms, triggers],
  async admit({ scope }) {
    const [problem] = await oldStorageProblems(scope.context, 'the archive would hold no event');
    if (problem) throw new RefusalError(problem.code, problem.message);
  },
  obstacles: ({ context }) => oldStorageProblems(context, 'it would show none of the imported events'),
  announce: reportTakenUids,
  async reportLeftBehind(source) {
    const { scope, report } = source;
    await reportForeignEvents(source);
    const subscribed = { user: scope.user, where: sql`id <> ${account} AND provider <> 'birthdays'` };
    const cached = { account: await scope.column('calendar_account', subscribed, 'id'), user: scope.user };
    report.add(CACHED_ALARM, 'calendar_alarm', undefined, await scope.count('calendar_alarm', cached));
    const ofPlugIns = { user: scope.user, where: sql`id <> ${account} AND provider NOT IN (${sql.join(PROVIDERS)})` };
    const stored = { account: await scope.column('calendar_account', ofPlugIns, 'id') };
    await scope.each('calendar_event', stored, ['account', 'id', 'summary'], (event) =>
      report.add(OF_UNKNOWN_PROVIDER, 'calendar_event', {
        object: { noun: 'cached event', id: `${event.account}/${event.id}`, name: event.summary ?? undefined },
      }),
    );
    const ofOthers = { account, event: await scope.once(eventsWithAlarms), where: sql`user <> ${scope.user}` };
    report.add(ALARM_OF_OTHERS, 'calendar_alarm', undefined, await scope.count('calendar_alarm', ofOthers));
  },
};
