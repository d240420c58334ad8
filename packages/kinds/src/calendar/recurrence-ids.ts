import { zoneOffsets } from '#ox';

const VALUE = /^(?:(.+):)?(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)(Z)?)?$/;
const DAY_MS = 86_400_000;

const zoneOf = (id: string) => VALUE.exec(id)?.[1];

/** The start of an occurrence in milliseconds, reading a floating time as UTC. NaN for what is no recurrence ID. */
export function instantOf(id: string): number {
  const [, zone, year, month, day, hour = '00', minute = '00', second = '00', utc] = VALUE.exec(id) ?? [];
  const wallClock = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
  const offsetAt = zone && !utc && zoneOffsets(zone);
  if (!offsetAt || Number.isNaN(wallClock)) return wallClock;
  const offsets = [offsetAt(wallClock - DAY_MS), offsetAt(wallClock + DAY_MS)] as const;
  return wallClock - (offsets.find((offset) => offsetAt(wallClock - offset) === offset) ?? offsets[0]);
}

/** The entries of `rDate`, `exDate` or `overriddenDate`, each with its own zone. */
export function parseRecurrenceIds(list: string | undefined): string[] {
  const entries = list ? list.split(',') : [];
  const shared = entries.slice(1).every((id) => !zoneOf(id)) && zoneOf(entries[0] ?? '');
  return entries.map((id) => (shared && /^\d{8}T\d{6}$/.test(id) ? `${shared}:${id}` : id));
}

/** Sorted, and where all entries share a zone only the first carries it. */
export function formatRecurrenceIds(ids: readonly string[]): string | undefined {
  const timed = ids.map((id) => ({ id, instant: instantOf(id) }));
  const sorted = timed.sort((a, b) => a.instant - b.instant).map(({ id }) => id);
  const zone = zoneOf(sorted[0] ?? '');
  const shared = zone !== undefined && sorted.every((id) => zoneOf(id) === zone);
  return sorted.map((id, index) => (shared && index > 0 ? id.slice(zone.length + 1) : id)).join(',') || undefined;
}
