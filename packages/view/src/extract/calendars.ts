import type { Row, Value } from '#archive';
import { INTERNAL_CALENDAR, instantOf } from '#kinds';
import type { Attachments } from './attachments.js';
import { CalendarFiles } from './calendar-files.js';
import { addEventTimes } from './event-times.js';
import type { Extraction } from './extraction.js';
import { BIRTHDAY_ALARM, HIDDEN } from './findings.js';
import { Properties } from './properties.js';
import { fromMillis, utcText } from './times.js';
import { UniqueUids } from './unique-uids.js';
import { addAlarm, addAttendee, addConference, describeEvent } from './vevent.js';

const AREA = 'Calendars';

const isException = (event: Row) => event.series !== undefined && event.series !== event.id;

interface Place {
  readonly folder: Value | undefined;
  readonly hidden: boolean;
  /** Whose own calendar it is. In a public one, all members see the same entry. */
  readonly user?: Value | undefined;
}

const isFor = (place: Place, user: Value | undefined) =>
  place.user === user || place.user === undefined || user === undefined;

/** A series can hold each occurrence once, so a second change of the same occurrence is an item of its own. */
function itemsOfSeries(): (exception: Row) => Value | undefined {
  const seen = new Set<number>();
  return ({ id, series, recurrence }) => {
    const occurrence = instantOf(String(recurrence));
    if (seen.has(occurrence) || Number.isNaN(occurrence)) return id;
    seen.add(occurrence);
    return series;
  };
}

/** One iCalendar file for each calendar. A meeting is in that of each member, and a changed occurrence with its series. */
export async function extractCalendars(extraction: Extraction, attachments: Attachments): Promise<void> {
  const { report, counts, members } = extraction;
  const { source, createdAt } = extraction.archive.manifest;
  const attendees = await extraction.rowsBy('calendar', 'calendar_attendee', 'event');
  const conferences = await extraction.rowsBy('calendar', 'calendar_conference', 'event');
  const alarms = extraction.shelf<Row>();
  await extraction.each('calendar', 'calendar_alarm', (alarm) =>
    alarm.account === INTERNAL_CALENDAR ? alarms.put(alarm.event, alarm) : report.add(BIRTHDAY_ALARM, AREA),
  );
  const exceptions = extraction.shelf<Row>();
  await extraction.each(
    'calendar',
    'calendar_event',
    (event) => isException(event) && exceptions.put(event.series, event),
  );

  const files = new CalendarFiles(extraction, AREA);
  const uids = new UniqueUids(extraction, 'event');
  const placesOf = (event: Row): [Place, ...Place[]] => {
    const attending = [...attendees.get(event.id)].filter(({ entity }) => members.has(entity));
    const [first, ...others] = attending
      .filter(({ folder }) => folder !== undefined)
      .map(({ folder, hidden, entity }) => ({ folder, hidden: hidden === 1, user: entity }));
    if (first) return [first, ...others];
    return [{ folder: event.folder, hidden: attending.length > 0 && attending.every(({ hidden }) => hidden === 1) }];
  };
  /** Each member has their own alarms. That of a member who does not attend goes with the first entry. */
  const alarmsAt = ({ user }: Place, event: Row): Row[] => {
    const all = [...alarms.get(event.id)];
    if (members.size === 1 || all.length === 0) return all;
    const users = placesOf(event).map((place) => place.user);
    return all.filter((alarm) => (users.includes(alarm.user) ? alarm.user : users[0]) === user || !users[0]);
  };

  const add = async (place: Place, item: Value | undefined, event: Row, master = event, skipped: string[] = []) => {
    const { folder, hidden } = place;
    const file = files.of(folder, hidden ? ' (hidden)' : '');
    const entry = Properties.of('vevent', report, AREA, {
      noun: 'event',
      id: event.id,
      name: event.summary?.toString(),
    });
    uids.add(entry, master.uid, folder, item);
    entry.add(
      'dtstamp',
      'date-time',
      utcText(fromMillis(event.dtstamp) ?? fromMillis(event.timestamp) ?? new Date(createdAt)),
    );
    addEventTimes(entry, file.zones, event, master, skipped);
    describeEvent(entry, event, members);
    for (const attendee of attendees.get(event.id)) addAttendee(entry, attendee, members);
    for (const conference of conferences.get(event.id)) addConference(entry, conference);
    for (const alarm of alarmsAt(place, event))
      addAlarm(entry, alarm, event.summary, members.get(alarm.user) ?? source);
    await attachments.attach(entry, 'event', event.id, event.summary);
    if (hidden) entry.report(HIDDEN);
    file.add(entry);
  };

  /** For those who are invited to these occurrences, and not to their series. */
  const addAlone = async (changed: readonly Row[], without: readonly Place[] = []) => {
    const items = new Map<unknown, ReturnType<typeof itemsOfSeries>>();
    for (const event of changed) {
      for (const place of placesOf(event)) {
        if (without.some(({ user }) => isFor(place, user))) continue;
        const itemOf = items.get(place.user) ?? itemsOfSeries();
        items.set(place.user, itemOf);
        await add(place, itemOf(event), event);
      }
    }
  };

  await extraction.each('calendar', 'calendar_event', async (event) => {
    counts.events++;
    if (isException(event)) return;
    const places = placesOf(event);
    const changed = exceptions.take(event.id);
    for (const place of places) {
      const seen = changed.map((row) => ({ row, own: placesOf(row).find((other) => isFor(other, place.user)) }));
      // Without an exclusion, an occurrence that is not in this file would be back at its old time.
      const skipped = seen.filter(({ own }) => own?.hidden !== place.hidden).map(({ row }) => String(row.recurrence));
      await add(place, event.id, event, event, skipped);
      const itemOf = itemsOfSeries();
      for (const { row, own } of seen) if (own) await add({ ...place, hidden: own.hidden }, itemOf(row), row, event);
    }
    await addAlone(changed, places);
  });
  for (const series of exceptions.keys()) await addAlone([...exceptions.get(series)]);
  await files.write();
}
