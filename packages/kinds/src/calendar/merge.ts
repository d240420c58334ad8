import { sql } from 'kysely';
import { type Matching, type Merge, valuesOf } from '#model';
import { isSystemFolder, MODULE, TYPE } from '../folders/constants.js';
import { alarmsOf, INTERNAL_CALENDAR, ids } from '../ids.js';
import { instantOf } from './recurrence-ids.js';

const BIRTHDAYS = 'birthdays';

/** Account 0 takes the archive's default alarms. A second birthday account would show each birthday twice. */
export const accountMerge: Merge<'modified'> = {
  async match(matching) {
    let onto: number | undefined;
    for await (const { id, provider } of matching.present()) if (provider === BIRTHDAYS) onto ??= Number(id);
    for await (const { id, provider } of matching.archived()) {
      if (provider === BIRTHDAYS && onto !== undefined) matching.pin(ids.calendarAccount, Number(id), onto);
    }
  },
  update: (row) => (row.id === INTERNAL_CALENDAR ? valuesOf(row, ['userConfig', 'internalConfig']) : {}),
  stamp: 'modified',
};

const occurrenceOf = (recurrence: unknown) => (recurrence ? instantOf(String(recurrence)) : 'series');

/** OX wants a UID once among the user's calendars and all public ones, so the whole series that has it is skipped. */
async function matchEvents(matching: Matching): Promise<void> {
  const { scope } = matching;
  const folder = await scope.column('oxfolder_tree', { module: MODULE.calendar, type: TYPE.public }, 'fuid');
  const present = new Map<unknown, Map<unknown, number>>();
  for (const rows of [{ id: await scope.ids(ids.event) }, { folder }]) {
    const selection = { account: INTERNAL_CALENDAR, ...rows, where: sql`uid <> ''` };
    await scope.each('calendar_event', selection, ['id', 'uid', 'recurrence'], ({ id, uid, recurrence }) => {
      present.set(uid, (present.get(uid) ?? new Map()).set(occurrenceOf(recurrence), id));
    });
  }
  if (present.size === 0) return;
  for await (const { id, uid, recurrence } of matching.archived()) {
    const occurrences = present.get(uid);
    const [any] = occurrences?.values() ?? [];
    if (any === undefined) continue;
    const same = occurrences?.get(occurrenceOf(recurrence));
    matching.skip(ids.event, Number(id), same ?? any, same === undefined ? false : undefined);
  }
}

export const eventMerge: Merge<'timestamp'> = { match: matchEvents, takesPart: true, stamp: 'timestamp' };

/** A birthday that has an alarm already gets no second one. */
async function matchBirthdayAlarms(matching: Matching): Promise<void> {
  const present = new Map<string, number>();
  for await (const { account, event, id } of matching.present()) {
    if (account !== INTERNAL_CALENDAR) present.set(`${account} ${event}`, Number(id));
  }
  if (present.size === 0) return;
  for await (const { account, event, id } of matching.archived()) {
    if (account === INTERNAL_CALENDAR) continue;
    const [folder = 0, contact] = String(event).split('-').map(Number);
    const birthday = [
      isSystemFolder(folder) ? folder : matching.pinned(ids.folder, folder),
      matching.pinned(ids.contact, contact),
    ];
    const onto = present.get(`${matching.pinned(ids.calendarAccount, account)} ${birthday.join('-')}`);
    if (onto !== undefined) matching.skip(alarmsOf(Number(account)), Number(id), onto, true);
  }
}

export const alarmMerge: Merge<never> = { match: matchBirthdayAlarms };
