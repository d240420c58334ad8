import type { ReportItem } from '../../../archive/src/schemas.js';
import { formatNumber } from '../output/format.js';

/** A heading and its lines, after an empty line. Nothing if there are no lines. */
export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines];
}

export function itemLines(items: readonly ReportItem[]): string[] {
  return items.flatMap(({ subject, count, message, examples, flag }) => [
    `  ${subject} (${formatNumber(count)}): ${message}`,
    ...examples.map((example) => `    - ${example}`),
    ...(examples.length > 0 && count > examples.length ? ['    - …'] : []),
    ...(flag ? [`    Carried with ${flag}`] : []),
  ]);
}

/** What an export converted or left behind. */
export function reportLines(report: readonly ReportItem[]): string[] {
  if (report.length === 0) return ['', 'Nothing was converted or left behind.'];
  const of = (outcome: ReportItem['outcome']) => itemLines(report.filter((item) => item.outcome === outcome));
  return [
    ...section('Converted', of('converted')),
    ...section('Left behind', of('left-behind')),
    ...section('Notes', of('note')),
  ];
}
