import type { ReportItem } from '#archive';
import { formatNumber } from '../output/format.js';

const COUNT_WIDTH = 5;
const INDENT = ' '.repeat(COUNT_WIDTH + 4);
/** What was left behind calls for action, and so gets all its examples. */
const CONVERTED_EXAMPLES = 3;

/** A heading and its lines, after an empty line. Nothing if there are no lines. */
export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines];
}

/** Items that say the same about several tables become one. `--json` has them apart, with every example. */
export function itemLines(items: readonly ReportItem[], maxExamples = Number.POSITIVE_INFINITY): string[] {
  const groups = new Map<string, { readonly first: ReportItem; readonly all: ReportItem[] }>();
  for (const item of items) {
    const key = JSON.stringify([item.message, item.flag]);
    const group = groups.get(key) ?? { first: item, all: [] };
    group.all.push(item);
    groups.set(key, group);
  }
  return [...groups.values()].flatMap(({ first: { message, flag }, all }) => {
    const count = all.reduce((sum, item) => sum + item.count, 0);
    const examples = [...new Set(all.flatMap((item) => item.examples))];
    const shown = examples.slice(0, maxExamples);
    const incomplete = shown.length < examples.length || all.some((item) => item.count > item.examples.length);
    const subjects = `in ${all.map((item) => item.subject).join(', ')}`;
    const details = examples.length === 0 ? [subjects] : [...shown, ...(incomplete && shown.length > 0 ? ['…'] : [])];
    return [
      `  ${formatNumber(count).padStart(COUNT_WIDTH)}  ${message}`,
      ...details.map((detail) => `${INDENT}- ${detail}`),
      ...(flag ? [`${INDENT}Carried with ${flag}`] : []),
    ];
  });
}

/** What an export converted or left behind. */
export function reportLines(report: readonly ReportItem[], maxExamples = Number.POSITIVE_INFINITY): string[] {
  if (report.length === 0) return ['', 'Nothing was converted or left behind.'];
  const of = (outcome: ReportItem['outcome']) => report.filter((item) => item.outcome === outcome);
  return [
    ...section('Converted', itemLines(of('converted'), Math.min(maxExamples, CONVERTED_EXAMPLES))),
    ...section('Left behind', itemLines(of('left-behind'), maxExamples)),
    ...section('Notes', itemLines(of('note'))),
  ];
}

/** The report in short, for a command whose archive can be inspected afterwards. */
export function briefReportLines(report: readonly ReportItem[]): string[] {
  return [...reportLines(report, 0), ...(report.length > 0 ? ['', '"usercopy inspect" names the items.'] : [])];
}
