import type { ReportCase, ReportItem } from './schemas.js';

/** The cases of a report that has no list of them, as in format 1: each example as a whole, and one for the rest. */
export function casesOfExamples(items: readonly ReportItem[]): ReportCase[] {
  return items.flatMap(({ code, subject, count, examples }) => [
    ...examples.map((detail) => ({ code, subject, detail })),
    ...(count > examples.length ? [{ code, subject, count: count - examples.length }] : []),
  ]);
}
