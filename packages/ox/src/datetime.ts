import { fixedOffset, type Offsets, zoneOffsets } from './java-time-zone.js';

const DAY_MS = 86_400_000;
/** Java knows no history of a zone before this instant, and uses the zone's present standard time. */
const START_OF_HISTORY = Date.UTC(1900, 0, 1);
const MOST_REMEMBERED_DAYS = 100_000;
const DATETIME = /^((?!0000)\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(\.\d+)?$/;

export const UTC = 'UTC';

/** One spelling for each zone that Java takes: `UTC`, `+02:00` or `Europe/Berlin`. Undefined for any other text. */
export function canonicalZone(name: string): string | undefined {
  const offset = /^(Z|UTC?|GMT)$/.test(name) ? 0 : fixedOffset(name);
  if (offset === 0) return UTC;
  if (offset !== undefined) return (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return zoneOffsets(name) && new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
}

/** A look-up is slow, and on most days the offset is the same from start to end. So the offsets of days are kept. */
function quickOffsets(zone: string): Offsets {
  const lookUp = zone === UTC ? () => 0 : (zoneOffsets(zone) as Offsets);
  const year = new Date().getUTCFullYear();
  const standard = Math.min(lookUp(Date.UTC(year, 0)), lookUp(Date.UTC(year, 6)));
  const days = new Map<number, number>();
  const atStartOf = (day: number) => {
    if (days.size > MOST_REMEMBERED_DAYS) days.clear();
    if (!days.has(day)) days.set(day, lookUp(day * DAY_MS));
    return days.get(day) as number;
  };
  return (instant) => {
    if (instant < START_OF_HISTORY) return standard;
    const day = Math.floor(instant / DAY_MS);
    return atStartOf(day) === atStartOf(day + 1) ? atStartOf(day) : lookUp(instant);
  };
}

/**
 * Of a time that occurs twice, Java takes the later one. A zero date, and any other value that is no instant, stays
 * as it is.
 */
function converterBetween(from: string, to: string): (value: string) => string {
  const [offsetFrom, offsetTo] = [quickOffsets(from), quickOffsets(to)];
  return (value) => {
    const [, day, time, fraction = ''] = DATETIME.exec(value) ?? [];
    const clock = Date.parse(`${day}T${time}Z`);
    if (Number.isNaN(clock) || new Date(clock).getUTCDate() !== Number(day?.slice(8))) return value;
    const later = offsetFrom(clock + DAY_MS);
    const instant = clock - (offsetFrom(clock - later) === later ? later : offsetFrom(clock - DAY_MS));
    const converted = `${new Date(instant + offsetTo(instant)).toISOString().slice(0, 19).replace('T', ' ')}${fraction}`;
    return DATETIME.test(converted) ? converted : value;
  };
}

/**
 * Turns a DATETIME value that OX wrote in one zone into the value for the same instant in another. Undefined if the
 * zones are the same, or one of them is not known.
 */
export function datetimeConverter(from: string | undefined, to: string | undefined) {
  const [source, target] = [from && canonicalZone(from), to && canonicalZone(to)];
  return source && target && source !== target ? converterBetween(source, target) : undefined;
}

/** The same for each DATETIME value of a row, in place. A DATE is no instant: OX writes it alike in every zone. */
export function rowTimeConverter(
  columnTypes: Readonly<Record<string, string>>,
  from: string | undefined,
  to: string | undefined,
): ((row: Record<string, string | number | undefined>) => void) | undefined {
  const columns = Object.keys(columnTypes).filter((name) => /^datetime\b/.test(columnTypes[name] ?? ''));
  const convert = columns.length > 0 && datetimeConverter(from, to);
  if (!convert) return undefined;
  return (row) => {
    for (const column of columns) if (row[column] !== undefined) row[column] = convert(String(row[column]));
  };
}
