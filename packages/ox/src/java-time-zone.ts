/** How far a zone's clocks are ahead of UTC at an instant. Both are in milliseconds. */
export type Offsets = (instant: number) => number;

/** Java's spelling of a zone without a name: `GMT+02:00`, `GMT-0530` or `GMT+2`. */
const FIXED = /^(?:GMT|UTC|UT)?([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?$/;

const millis = ([, sign, hours = '0', minutes = '0', seconds = '0']: readonly (string | undefined)[]) =>
  (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));

/** The offset that a zone ID spells out, if it does. */
export function fixedOffset(id: string): number | undefined {
  const match = FIXED.exec(id);
  return match ? millis(match) : undefined;
}

function readOffsets(id: string): Offsets | undefined {
  const fixed = fixedOffset(id);
  if (fixed !== undefined) return () => fixed;
  try {
    const clock = new Intl.DateTimeFormat('en', { timeZone: id, timeZoneName: 'longOffset' });
    return (instant) => millis(/GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(clock.format(instant)) ?? []);
  } catch {
    return undefined;
  }
}

const known = new Map<string, Offsets | undefined>();

/** The offsets of a zone, by the ID that Java has for it. Undefined for a zone that this runtime does not know. */
export function zoneOffsets(id: string): Offsets | undefined {
  if (!known.has(id)) known.set(id, readOffsets(id));
  return known.get(id);
}
