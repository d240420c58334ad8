import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Scope } from '#model';
import { IdSet } from '#model';
import { INTERNAL_CALENDAR } from '../ids.js';
import { formatRecurrenceIds, instantOf, parseRecurrenceIds } from './recurrence-ids.js';

type Instants = Set<ReturnType<typeof instantOf>>;

function eachException(scope: Scope, series: IdSet, visit: (id: number, series: number, recurrence: string) => void) {
  const exceptions = { account: INTERNAL_CALENDAR, series, where: sql`id <> series` };
  return scope.each('calendar_event', exceptions, ['id', 'series', 'recurrence'], (event) => {
    if (event.series !== null && event.recurrence !== null) visit(event.id, event.series, event.recurrence);
  });
}

/** For each series among the user's events, the occurrences that have a changed version, but none of the user's. */
export async function foreignOccurrences(scope: Scope, own: IdSet): Promise<Map<number, Instants>> {
  const foreign = new Map<number, Instants>();
  await eachException(scope, own, (id, series, recurrence) => {
    if (!own.has(id)) foreign.set(series, (foreign.get(series) ?? new Set()).add(instantOf(recurrence)));
  });
  await eachException(scope, new IdSet(foreign.keys()), (id, series, recurrence) => {
    if (own.has(id)) foreign.get(series)?.delete(instantOf(recurrence));
  });
  return foreign;
}

/**
 * Moves the occurrences from `overriddenDate` to `exDate`, and returns how many: just dropping a date would bring its
 * occurrence back. One that the series does not list stays, since OX's own tool ties exceptions to unrelated series.
 */
export function skipOccurrences(master: Row, occurrences: Instants): number {
  const overridden = parseRecurrenceIds(master.overriddenDate?.toString());
  const skipped = overridden.filter((id) => occurrences.has(instantOf(id)));
  const kept = overridden.filter((id) => !occurrences.has(instantOf(id)));
  if (skipped.length === 0) return 0;
  const excluded = parseRecurrenceIds(master.exDate?.toString());
  const known: Instants = new Set(excluded.map(instantOf));
  for (const id of skipped) {
    const instant = instantOf(id);
    if (!known.has(instant)) excluded.push(id);
    known.add(instant);
  }
  master.overriddenDate = formatRecurrenceIds(kept);
  master.exDate = formatRecurrenceIds(excluded);
  return skipped.length;
}
