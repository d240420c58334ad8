import type { ExtractResult } from '#view/extract';
import { formatBytes, formatCount, formatNumber, formatTable } from '../output/format.js';
import { titleOf } from './items.js';
import { itemLines, section } from './report.js';

const LABELS = {
  driveFiles: 'Drive files',
  versions: 'Other versions',
  attachments: 'Attachments',
  contacts: 'Contacts',
  events: 'Events',
  tasks: 'Tasks',
} as const;

export function extractLines(result: ExtractResult, output: string): string[] {
  const { files, bytes, items, report } = result;
  const counts = Object.entries(LABELS).map(([key, label]) => [label, formatNumber(items[key as keyof typeof LABELS])]);
  const unread = report.filter(({ code }) => code === 'not-extracted');
  const of = (outcome: string) =>
    itemLines(report.filter((item) => item.outcome === outcome && !unread.includes(item)));
  const onlyForOx = unread.map(({ subject, count }) => `${subject} (${formatNumber(count)})`).join(', ');
  return [
    `Extracted ${titleOf(result)} to ${output}: ${formatCount(files, 'file')}, ${formatBytes(bytes)}.`,
    '',
    ...formatTable(counts, 1),
    ...section('Renamed or converted', of('converted')),
    ...section('Not extracted', [
      ...of('left-behind'),
      ...(onlyForOx ? [`  Rows that only OX can use: ${onlyForOx}`] : []),
    ]),
  ];
}
