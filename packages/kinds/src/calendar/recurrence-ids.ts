const VALUE = /^(?:(.+):)?(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)(Z)?)?$/;
const DAY_MS = 86_400_000;

const zoneOf = (id: string) => VALUE.exec(id)?.[1];

const clocks = new Map<string, Intl.DateTimeFormat>();

/** How far the zone's clocks are ahead of UTC at an instant. */
function offsetAt(zone: string, instant: number): number {
  const clock = clocks.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  clocks.set(zone, clock);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(clock.format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The start of an occurrence in milliseconds, reading a floating time as UTC. NaN for what is no recurrence ID. */
export function instantOf(id: string): number {
  const [, zone, year, month, day, hour = '00', minute = '00', second = '00', utc] = VALUE.exec(id) ?? [];
  const wallClock = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}Z`);
  if (!zone || utc || Number.isNaN(wallClock)) return wallClock;
  try {
    const offsets = [offsetAt(zone, wallClock - DAY_MS), offsetAt(zone, wallClock + DAY_MS)] as const;
    return wallClock - (offsets.find((offset) => offsetAt(zone, wallClock - offset) === offset) ?? offsets[0]);
  } catch {
    // A zone that Java knows and this runtime does not.
    return wallClock;
  }
}

/** The entries of `rDate`, `exDate` or `overriddenDate`, each with its own zone. */
export function parseRecurrenceIds(list: string | undefined): string[] {
  const entries = list ? list.split(',') : [];
  const shared = entries.slice(1).every((id) => !zoneOf(id)) && zoneOf(entries[0] ?? '');
  return entries.map((id) => (shared && /^\d{8}T\d{6}$/.test(id) ? `${shared}:${id}` : id));
}

/** Sorted, and where all entries share a zone only the first carries it. */
export function formatRecurrenceIds(ids: readonly string[]): string | undefined {
  const sorted = ids.toSorted((a, b) => instantOf(a) - instantOf(b));
  const zone = zoneOf(sorted[0] ?? '');
  const shared = zone !== undefined && sorted.every((id) => zoneOf(id) === zone);
  return sorted.map((id, index) => (shared && index > 0 ? id.slice(zone.length + 1) : id)).join(',') || undefined;
}
