import type { Value } from '#archive';

const END_OF_9999 = Date.UTC(9999, 11, 31, 23, 59, 59);

/** A column of epoch milliseconds. OX stores 0 for "never". */
export function fromMillis(value: Value | undefined): Date | undefined {
  const time = Number(value);
  return time > 0 && time <= END_OF_9999 ? new Date(time) : undefined;
}

/** A DATE or DATETIME column, read as UTC. Undefined for zero dates. */
export function fromSql(value: Value | undefined): Date | undefined {
  const [, day, time = '00:00:00'] = /^((?!0000)\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d))?/.exec(String(value)) ?? [];
  const date = new Date(`${day}T${time}Z`);
  return day && !Number.isNaN(date.getTime()) ? date : undefined;
}

/** `2024-06-03T08:00:00`, as ical.js wants it. */
export function clockText(time: Date | number): string {
  return new Date(Math.min(Number(time), END_OF_9999)).toISOString().slice(0, 19);
}

export function utcText(time: Date | undefined): string | undefined {
  return time && `${clockText(time)}Z`;
}
