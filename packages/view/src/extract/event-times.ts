import ICAL from 'ical.js';
import type { Row, Value } from '#archive';
import { instantOf, parseRecurrenceIds } from '#kinds';
import type { UsedZones } from './calendar-files.js';
import { TIME_UNREADABLE, UNKNOWN_ZONE } from './findings.js';
import type { Properties } from './properties.js';
import { TimeZone } from './time-zone.js';
import { clockText, fromSql } from './times.js';

/** How iCalendar writes a time. All times of a series must be written as its start is. */
type Form = TimeZone | 'date' | 'floating' | 'utc';

function formOf(event: Row, zone: Value | undefined): Form {
  if (event.allDay === 1) return 'date';
  if (!zone) return 'floating';
  return zone === 'UTC' ? 'utc' : (TimeZone.named(String(zone)) ?? 'utc');
}

function addTime(
  entry: Properties,
  zones: UsedZones,
  name: string,
  instant: number,
  form: Form,
  repeats = false,
): void {
  if (form === 'date') entry.add(name, 'date', clockText(instant).slice(0, 10));
  else if (form === 'floating') entry.add(name, 'date-time', clockText(instant));
  else {
    const local = form === 'utc' ? '' : clockText(instant + form.offsetAt(instant));
    // When the clocks go back an hour comes twice, and a local time always means the first.
    // A series keeps its zone all the same: in UTC, every later occurrence would leave its local time.
    if (form === 'utc' || (!repeats && instantOf(`${form.id}:${local.replace(/[-:]/g, '')}`) !== instant)) {
      entry.add(name, 'date-time', `${clockText(instant)}Z`);
      return;
    }
    entry.add(name, 'date-time', local, { tzid: form.id });
    zones.set(form, Math.min(zones.get(form) ?? Number.POSITIVE_INFINITY, Number.parseInt(local, 10)));
  }
}

function keepAsText(entry: Properties, name: string, value: Value): void {
  entry.text(`x-ox-${name}`, value);
  entry.report(TIME_UNREADABLE);
}

function addRule(entry: Properties, rule: string): void {
  try {
    if (!/^(?=.*FREQ=)[\w=;,+-]+$/i.test(rule)) throw new Error('This is no rule.');
    entry.add('rrule', 'recur', ICAL.parse.property(`RRULE:${rule.toUpperCase().replace(/;$/, '')}`)[3]);
  } catch {
    keepAsText(entry, 'rrule', rule);
  }
}

/** Start, end and recurrence. `master` is the series of a changed occurrence; `skipped` are further ones to exclude. */
export function addEventTimes(
  entry: Properties,
  zones: UsedZones,
  event: Row,
  master: Row,
  skipped: readonly string[],
): void {
  const zone = String(event.startTimezone ?? '');
  if (zone && event.allDay !== 1 && !TimeZone.named(zone)) {
    entry.text('x-ox-timezone', zone);
    entry.report(UNKNOWN_ZONE);
  }
  for (const [name, value, itsZone] of [
    ['dtstart', event.start, zone],
    ['dtend', event.end, zone && (event.endTimezone ?? zone)],
  ] as const) {
    const time = fromSql(value);
    if (time) addTime(entry, zones, name, time.getTime(), formOf(event, itsZone), Boolean(event.rrule));
    else if (value !== undefined) keepAsText(entry, name, value);
  }

  const addOccurrences = (name: string, ids: readonly string[]) => {
    for (const id of ids) {
      if (Number.isNaN(instantOf(id))) keepAsText(entry, name, id);
      else if (master === event && name === 'recurrence-id') addTime(entry, zones, name, instantOf(id), ownForm(id));
      else addInSeries(entry, zones, name, id, master);
    }
  };
  if (event.rrule) addRule(entry, String(event.rrule));
  addOccurrences('rdate', parseRecurrenceIds(event.rDate?.toString()));
  addOccurrences('exdate', [...parseRecurrenceIds(event.exDate?.toString()), ...skipped]);
  addOccurrences('recurrence-id', event.recurrence ? [String(event.recurrence)] : []);
}

/** The form in which a recurrence ID is stored. It is all that is known of a series that the archive does not hold. */
function ownForm(id: string): Form {
  const zone = id.slice(0, Math.max(0, id.lastIndexOf(':')));
  if (id.endsWith('Z') || zone === 'UTC') return 'utc';
  if (!/T\d{6}$/.test(id)) return 'date';
  return TimeZone.named(zone) ?? 'floating';
}

/** OX matches an occurrence whether it is stored in a zone or in UTC. Other programs do not. */
function addInSeries(entry: Properties, zones: UsedZones, name: string, id: string, master: Row): void {
  const form = formOf(master, master.startTimezone);
  const local = id.slice(id.lastIndexOf(':') + 1);
  if (form === 'date' || form === 'floating') addTime(entry, zones, name, instantOf(local), form);
  else if (ownForm(id) === 'date') addTime(entry, zones, name, instantOf(local), 'date');
  else addTime(entry, zones, name, instantOf(id === local && form !== 'utc' ? `${form.id}:${id}` : id), form);
}
