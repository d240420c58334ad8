import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Scope } from '#model';
import { IdSet } from '#model';
import { INTERNAL_CALENDAR } from '../ids.js';
import type { Invitations } from './invitations.js';
import { formatRecurrenceIds, instantOf, parseRecurrenceIds } from './recurrence-ids.js';

type Instants = Set<ReturnType<typeof instantOf>>;

function eachException(scope: Scope, series: IdSet, visit: (id: number, series: number, recurrence: string) => void) {
  const exceptions = { account: INTERNAL_CALENDAR, series, where: sql`id <> series` };
  return scope.each('calendar_event', exceptions, ['id', 'series', 'recurrence'], (event) => {
    if (event.series !== null && event.recurrence !== null) visit(event.id, event.series, event.recurrence);
  });
}

/** By the archive's ID of a series, the occurrences that have a changed version, but none in that copy of the series. */
export async function foreignOccurrences(
  scope: Scope,
  own: IdSet,
  { copiesOf }: Invitations,
): Promise<Map<number, Instants>> {
  const mastersOf = (series: number, exception: number, withException: boolean): number[] => {
    const masters = copiesOf.get(series);
    if (!masters) return own.has(exception) === withException ? [series] : [];
    const holders = new Set(copiesOf.get(exception)?.map(({ holder }) => holder));
    return masters.filter(({ holder }) => holders.has(holder) === withException).map(({ id }) => id);
  };
  const foreign = new Map<number, Instants>();
  const incomplete = new IdSet();
  await eachException(scope, own, (id, series, recurrence) => {
    for (const master of mastersOf(series, id, false)) {
      foreign.set(master, (foreign.get(master) ?? new Set()).add(instantOf(recurrence)));
      incomplete.add(series);
    }
  });
  await eachException(scope, incomplete, (id, series, recurrence) => {
    for (const master of mastersOf(series, id, true)) foreign.get(master)?.delete(instantOf(recurrence));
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
