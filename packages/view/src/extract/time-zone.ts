import { fixedOffset, type Offsets, zoneOffsets } from '#ox';
import { Properties } from './properties.js';
import { clockText } from './times.js';

const SECOND = 1000;
const WEEK = 7 * 86_400 * SECOND;
const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];
/** The calendar repeats after 28 years, so a rule that has held so long is the right one. */
const CYCLE = 28;
/** No zone changed its clocks before. */
const EARLIEST_YEAR = 1800;

interface Change {
  /** What the clocks show just before, as if it were UTC. */
  readonly onset: Date;
  readonly from: number;
  readonly to: number;
}

const zones = new Map<string, TimeZone>();

/** A fixed offset gets one name for all its spellings, and without the colon that many readers trip over in a TZID. */
function portableId(javaId: string): string {
  const offset = fixedOffset(javaId);
  return offset === undefined ? javaId : `GMT${offsetText(offset).replace(':', '')}`;
}

/**
 * A time zone as the runtime knows it. Its VTIMEZONE comes from the same data as its local times, past rules included,
 * so that every reader arrives at the stored instant.
 */
export class TimeZone {
  readonly id: string;
  readonly offsetAt: Offsets;
  readonly #changesByYear = new Map<number, Change[]>();

  private constructor(id: string, offsetAt: Offsets) {
    this.id = id;
    this.offsetAt = offsetAt;
  }

  /** Undefined for a zone that the runtime does not know. */
  static named(javaId: string): TimeZone | undefined {
    const offsets = zoneOffsets(javaId);
    if (!offsets) return undefined;
    const id = portableId(javaId);
    if (!zones.has(id)) zones.set(id, new TimeZone(id, offsets));
    return zones.get(id);
  }

  /** The VTIMEZONE for all times from `year` on: past changes one by one, and the present rules without an end. */
  definition(year: number): string {
    const thisYear = new Date().getUTCFullYear();
    const first = Math.min(Math.max(year - 1, EARLIEST_YEAR), thisYear);
    const last = thisYear + CYCLE + 1;
    const series = new Map<string, Change[]>();
    for (let each = first; each <= last; each++) {
      for (const change of this.#changesIn(each)) {
        const key = `${change.from} ${change.to}`;
        series.set(key, [...(series.get(key) ?? []), change]);
      }
    }
    const zone = new Properties('vtimezone');
    zone.text('tzid', this.id);
    const start = new Date(Date.UTC(first, 0));
    const offset = this.offsetAt(start.getTime());
    addObservance(zone, [{ onset: start, from: offset, to: offset }], offset > this.offsetAt(Date.UTC(first, 6)));
    for (const changes of series.values()) {
      const { rule, count } = lastingRule(changes, last);
      const { from, to } = changes[0] as Change;
      const summer = to > from && series.has(`${to} ${from}`);
      addObservance(zone, changes.slice(0, changes.length - count), summer);
      addObservance(zone, changes.slice(changes.length - count).slice(0, 1), summer, rule);
    }
    return zone.toString();
  }

  #changesIn(year: number): Change[] {
    const known = this.#changesByYear.get(year);
    if (known) return known;
    const changes: Change[] = [];
    const end = Date.UTC(year + 1, 0);
    for (let start = Date.UTC(year, 0); start < end; start += WEEK) {
      let [before, after] = [start, Math.min(start + WEEK, end)];
      const [from, to] = [this.offsetAt(before), this.offsetAt(after)];
      if (from === to) continue;
      while (after - before > SECOND) {
        const middle = before + Math.floor((after - before) / 2 / SECOND) * SECOND;
        if (this.offsetAt(middle) === from) before = middle;
        else after = middle;
      }
      changes.push({ onset: new Date(after + from), from, to });
    }
    this.#changesByYear.set(year, changes);
    return changes;
  }
}

/** Every yearly rule that falls on this day, the plainest first. */
function rulesFor({ onset }: Change): object[] {
  const [bymonth, day, weekday] = [onset.getUTCMonth() + 1, onset.getUTCDate(), WEEKDAYS[onset.getUTCDay()]];
  const isLast = new Date(onset.getTime() + WEEK).getUTCMonth() + 1 !== bymonth;
  const week = (from: number) => Array.from({ length: 7 }, (_, index) => from + index);
  const untilNewYear = Math.floor((onset.getTime() - Date.UTC(onset.getUTCFullYear() + 1, 0)) / (WEEK / 7));
  return [
    ...(isLast ? [{ bymonth, byday: `-1${weekday}` }] : []),
    { bymonth, byday: `${Math.ceil(day / 7)}${weekday}` },
    ...week(day - 6)
      .filter((from) => from > 0 && from <= 25)
      .map((from) => ({ bymonth, byday: weekday, bymonthday: week(from) })),
    // Such as the day after the last Thursday of October, which can be in November.
    ...week(untilNewYear - 6).map((from) => ({ byday: weekday, byyearday: week(from) })),
  ].map((rule) => ({ freq: 'YEARLY', ...rule }));
}

/** The rule that the last `count` changes follow, year by year up to `lastYear`, if they do for a whole cycle. */
function lastingRule(changes: readonly Change[], lastYear: number): { rule?: object; count: number } {
  let rules: string[] | undefined;
  let count = 0;
  const timeOfDay = (change: Change | undefined) => change && clockText(change.onset).slice(11);
  for (const change of changes.toReversed()) {
    const fitting = rulesFor(change)
      .map((rule) => JSON.stringify(rule))
      .filter((rule) => rules?.includes(rule) ?? true);
    const inStep =
      change.onset.getUTCFullYear() === lastYear - count && timeOfDay(change) === timeOfDay(changes.at(-1));
    if (!inStep || fitting.length === 0) break;
    rules = fitting;
    count++;
  }
  return rules?.[0] && count >= CYCLE ? { rule: JSON.parse(rules[0]), count } : { count: 0 };
}

function addObservance(zone: Properties, changes: readonly Change[], summer: boolean, rule?: object): void {
  const [first] = changes;
  if (!first) return;
  const observance = zone.child(summer ? 'daylight' : 'standard');
  observance.add('dtstart', 'date-time', clockText(first.onset));
  observance.add('tzoffsetfrom', 'utc-offset', offsetText(first.from));
  observance.add('tzoffsetto', 'utc-offset', offsetText(first.to));
  observance.add('rrule', 'recur', rule);
  // Some readers pass over DTSTART where there is an RDATE.
  if (changes.length > 1) for (const { onset } of changes) observance.add('rdate', 'date-time', clockText(onset));
}

function offsetText(offset: number): string {
  return (offset < 0 ? '-' : '+') + clockText(Math.abs(offset)).slice(11).replace(/:00$/, '');
}
