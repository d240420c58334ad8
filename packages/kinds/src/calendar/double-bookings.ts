import { sql } from 'kysely';
import type { Row } from '#archive';
import type { ArchivedRows, Target } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { archivedResources } from '../resources/resources.js';
import { attendees } from './attendees.js';
import { sortOfAttendee } from './entities.js';
import { events } from './events.js';
import { DOUBLE_BOOKING } from './findings.js';

const HOUR_MS = 3_600_000;
/** By how much OX widens the range of an event without a time zone. */
const FLOATING = { before: 14 * HOUR_MS, after: 12 * HOUR_MS };

interface Span {
  readonly from: number;
  readonly until: number;
  /** A series counts from its first occurrence to its last. */
  readonly isSeries: boolean;
}

type Timed = Partial<Record<'id' | 'series' | 'rangeFrom' | 'rangeUntil' | 'startTimezone', unknown>>;

function spanOf({ id, series, rangeFrom, rangeUntil, startTimezone }: Timed): Span {
  const { before, after } = startTimezone ? { before: 0, after: 0 } : FLOATING;
  return { from: Number(rangeFrom) + before, until: Number(rangeUntil) - after, isSeries: id === series };
}

async function bookingsToCome({ context }: Target, resource: number): Promise<Span[]> {
  const { rows } = await sql<Timed>`SELECT e.id, e.series, e.rangeFrom, e.rangeUntil, e.startTimezone
    FROM calendar_attendee AS a JOIN calendar_event AS e ON e.cid = a.cid AND e.account = a.account AND e.id = a.event
    WHERE a.cid = ${context.id} AND a.account = ${INTERNAL_CALENDAR} AND a.entity = ${resource}
      AND NOT a.partStat <=> 'DECLINED' AND NOT e.transp <=> 0 AND e.rangeUntil > ${Date.now()}`.execute(context.db);
  return rows.map(spanOf);
}

const blocks = (event: Row) => event.transp !== 0 && Number(event.rangeUntil) > Date.now();

/** OX looks for a conflict only when somebody saves an event, so it never notices those of two merged resources. */
export async function reportDoubleBookings(target: Target, archived: ArchivedRows): Promise<void> {
  const { arrival, report } = target;
  const present = new Map<unknown, Span[]>();
  for (const id of arrival.facts.get(archivedResources).keys()) {
    const onto = arrival.record.pinned(ids.resource, id);
    if (onto !== undefined) present.set(id, await bookingsToCome(target, onto));
  }
  if (present.size === 0) return;
  const booked = new Map<unknown, number[]>();
  for await (const rows of archived(attendees)) {
    for (const row of rows) {
      if (sortOfAttendee(row) !== 'resource' || row.partStat === 'DECLINED' || !present.has(row.entity)) continue;
      booked.set(row.event, [...(booked.get(row.event) ?? []), Number(row.entity)]);
    }
  }
  for await (const rows of archived(events)) {
    for (const event of rows.filter((row) => booked.has(row.id) && blocks(row))) {
      const own = spanOf(event);
      for (const id of booked.get(event.id) ?? []) {
        const overlaps = present.get(id)?.filter(({ from, until }) => from < own.until && own.from < until) ?? [];
        if (overlaps.length === 0) continue;
        const isCertain = !own.isSeries && overlaps.some(({ isSeries }) => !isSeries);
        report.add(DOUBLE_BOOKING, 'calendar_attendee', {
          object: {
            noun: 'event',
            id: event.id,
            name: event.summary?.toString(),
            date: new Date(own.from).toJSON()?.replace('.000', ''),
          },
          party: { noun: 'resource', id, name: arrival.facts.get(archivedResources).get(id)?.identifier },
          detail: isCertain ? undefined : 'only if an occurrence of a series falls on that time',
          member: event.user ? Number(event.user) : undefined,
        });
      }
    }
  }
}
