import type { Member, Row, Value } from '#archive';
import { mailto, parseContentLine, parseResourceId } from '#kinds';
import { addExtendedProperties, extendedParameters } from './extended-properties.js';
import type { Members } from './extraction.js';
import type { Properties } from './properties.js';
import { fromMillis, utcText } from './times.js';

const FREE = 0;
/** What Outlook calls OX's `transp` of 2 and 3, for which iCalendar has no word. */
const BUSY_STATUS: Readonly<Record<string, string>> = { 2: 'TENTATIVE', 3: 'OOF' };
/** MySQL's POINT: a reference system, the byte order, the type, and two doubles. OX puts the latitude first. */
const POINT = { length: 25, latitude: 9, longitude: 17 };

/** All of an event's own row but its UID and times. */
export function describeEvent(entry: Properties, event: Row, members: Members): void {
  entry.add('created', 'date-time', utcText(fromMillis(event.created)));
  entry.add('last-modified', 'date-time', utcText(fromMillis(event.modified)));
  entry.add('sequence', 'integer', event.sequence);
  for (const name of ['summary', 'location', 'description', 'class', 'status', 'color']) entry.text(name, event[name]);
  entry.categories(event.categories);
  entry.add('url', 'uri', event.url);
  if (event.transp !== undefined) entry.text('transp', event.transp === FREE ? 'TRANSPARENT' : 'OPAQUE');
  entry.text('x-microsoft-cdo-busystatus', BUSY_STATUS[Number(event.transp)]);
  const point = Buffer.from(String(event.geo ?? ''), 'base64');
  if (point.length === POINT.length)
    entry.add('geo', 'float', [point.readDoubleLE(POINT.latitude), point.readDoubleLE(POINT.longitude)]);
  addRelation(entry, event.relatedTo);
  if (event.organizer) addOrganizer(entry, String(event.organizer), members);
  addExtendedProperties(entry, event.extendedProperties);
}

const memberAt = (uri: string, members: Members) => members.get(parseResourceId(uri.trim())?.entity);

function addressFor(uri: string, members: Members, member = memberAt(uri, members)): string {
  return member && parseResourceId(uri.trim()) ? mailto(member.email) : uri;
}

function addOrganizer(entry: Properties, stored: string, members: Members): void {
  const line = parseResourceId(stored)
    ? { value: stored, parameters: new Map<string, string>() }
    : parseContentLine(stored);
  if (!line) {
    entry.text('x-ox-organizer', stored);
    return;
  }
  const { value, parameters } = line;
  const proxy = parameters.get('SENT-BY');
  const member = memberAt(value, members) ?? members.get(Number(parameters.get('X-ENTITY')));
  entry.add('organizer', 'cal-address', addressFor(value, members), {
    cn: parameters.get('CN') ?? member?.displayName,
    email: parameters.get('EMAIL'),
    'sent-by': proxy && addressFor(proxy, members),
  });
}

export function addAttendee(entry: Properties, attendee: Row, members: Members): void {
  const member = members.get(attendee.entity);
  entry.add('attendee', 'cal-address', member ? addressFor(String(attendee.uri), members, member) : attendee.uri, {
    ...extendedParameters(entry, attendee.extendedParameters),
    cn: attendee.cn || member?.displayName,
    cutype: attendee.cuType,
    role: attendee.role,
    partstat: attendee.partStat,
    rsvp: attendee.rsvp === 1 ? 'TRUE' : undefined,
    member: attendee.member ? String(attendee.member).split(',') : undefined,
    'x-response-comment': attendee.comment,
  });
}

export function addConference(entry: Properties, conference: Row): void {
  // RFC 7986 demands VALUE=URI, which ical.js writes for a property that it does not know.
  entry.add('conference', 'uri', conference.uri, {
    ...extendedParameters(entry, conference.extendedParameters),
    feature: conference.features ? String(conference.features).split(',') : undefined,
    label: conference.label,
  });
}

export function addAlarm(entry: Properties, row: Row, summary: Value | undefined, user: Member): void {
  const alarm = entry.child('valarm');
  const action = row.action || 'DISPLAY';
  alarm.text('action', action);
  const fixed = utcText(fromMillis(row.triggerDate));
  if (fixed) alarm.add('trigger', 'date-time', fixed);
  else alarm.add('trigger', 'duration', row.triggerDuration || 'PT0S', { related: row.triggerRelated });
  const [, count, interval] = /^(\d+):(.+)$/.exec(String(row.repetition)) ?? [];
  alarm.add('repeat', 'integer', count && Number(count));
  alarm.add('duration', 'duration', interval);
  alarm.text('uid', row.uid);
  alarm.add('acknowledged', 'unknown', utcText(fromMillis(row.acknowledged))?.replace(/[-:]/g, ''));
  addRelation(alarm, row.relatedTo);
  addExtendedProperties(alarm, row.extendedProperties);

  // iCalendar demands these, where OX fills them in when the alarm fires.
  if (action !== 'AUDIO' && !alarm.has('description')) alarm.text('description', summary || 'Reminder');
  if (action === 'EMAIL' && !alarm.has('summary')) alarm.text('summary', summary || 'Reminder');
  if (action === 'EMAIL' && !alarm.has('attendee')) alarm.add('attendee', 'cal-address', mailto(user.email));
}

/** Stored as `<relation type>:<value>`. */
function addRelation(entry: Properties, stored: Value | undefined): void {
  const [, reltype, value] = /^(?:([^:]*):)?(.*)$/s.exec(String(stored ?? '')) ?? [];
  entry.text('related-to', value, { reltype });
}
