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
}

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

/** One iCalendar file for each calendar. A changed occurrence goes where its series does. */
export async function extractCalendars(extraction: Extraction, attachments: Attachments): Promise<void> {
  const { report, counts } = extraction;
  const { source: user, createdAt } = extraction.archive.manifest;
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
  const placeOf = (event: Row): Place => {
    const own = [...attendees.get(event.id)].find(({ entity }) => entity === user.userId);
    return { folder: own?.folder ?? event.folder, hidden: own?.hidden === 1 };
  };

  const add = async (
    { folder, hidden }: Place,
    item: Value | undefined,
    event: Row,
    master = event,
    skipped: string[] = [],
  ) => {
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
    describeEvent(entry, event, user);
    for (const attendee of attendees.take(event.id)) addAttendee(entry, attendee, user);
    for (const conference of conferences.take(event.id)) addConference(entry, conference);
    for (const alarm of alarms.take(event.id)) addAlarm(entry, alarm, event.summary, user);
    await attachments.attach(entry, 'event', event.id, event.summary);
    if (hidden) entry.report(HIDDEN);
    file.add(entry);
    counts.events++;
  };

  await extraction.each('calendar', 'calendar_event', async (event) => {
    if (isException(event)) return;
    const { folder, hidden } = placeOf(event);
    const changed = exceptions.take(event.id).map((row) => ({ row, hidden: placeOf(row).hidden }));
    // Without an exclusion, an occurrence that goes to the other file would be back at its old time.
    const skipped = changed.filter((other) => other.hidden !== hidden).map(({ row }) => String(row.recurrence));
    await add({ folder, hidden }, event.id, event, event, skipped);
    const itemOf = itemsOfSeries();
    for (const other of changed) await add({ folder, hidden: other.hidden }, itemOf(other.row), other.row, event);
  });
  // The user is invited to these occurrences, and not to their series.
  for (const series of exceptions.keys()) {
    const itemOf = itemsOfSeries();
    for (const event of exceptions.get(series)) await add(placeOf(event), itemOf(event), event);
  }
  await files.write();
}
