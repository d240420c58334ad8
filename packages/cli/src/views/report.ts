// Findings by outcome, with their examples: the layout of the old command line, `extract` and `redact`.
import type { ReportItem } from '#archive';
import type { ImportResult } from '#move';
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
  return [...groups.values()].flatMap(({ first: { message, action, flag }, all }) => {
    const count = all.reduce((sum, item) => sum + item.count, 0);
    const examples = [...new Set(all.flatMap((item) => item.examples))];
    const shown = examples.slice(0, maxExamples);
    const incomplete = shown.length < examples.length || all.some((item) => item.count > item.examples.length);
    const subjects = `in ${all.map((item) => item.subject).join(', ')}`;
    const details = examples.length === 0 ? [subjects] : [...shown, ...(incomplete && shown.length > 0 ? ['…'] : [])];
    return [
      `  ${formatNumber(count).padStart(COUNT_WIDTH)}  ${message}${action && !flag ? ` ${action}` : ''}`,
      ...details.map((detail) => `${INDENT}- ${detail}`),
      ...(flag ? [`${INDENT}Carried with ${flag}`] : []),
    ];
  });
}

/** What an export converted or left behind. */
export function reportLines(report: readonly ReportItem[]): string[] {
  if (report.length === 0) return ['', 'Nothing was converted or left behind.'];
  const of = (outcome: ReportItem['outcome']) => report.filter((item) => item.outcome === outcome);
  return [
    ...section('Converted', itemLines(of('converted'), CONVERTED_EXAMPLES)),
    ...section('Left behind', itemLines(of('left-behind'))),
    ...section('Notes', itemLines(of('note'))),
  ];
}

export function changeLines({ dryRun, changes }: ImportResult): string[] {
  const routine = changes.filter(({ outcome }) => outcome === 'converted');
  return [
    ...section(dryRun ? 'Would change in the target' : 'In the target', itemLines(routine)),
    ...section('Needs your attention', itemLines(changes.filter((change) => !routine.includes(change)))),
  ];
}
