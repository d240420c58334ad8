import { type CaseLog, casesOfExamples, type ReportCase, type ReportItem } from '#archive';
import { describeObject } from '#model';
import type { FindingCase } from '#move';
import { itemOf, partyOf } from '#move/report';
import { formatNumber } from '../output/format.js';
import { indented, type Line } from '../output/line.js';
import { type FindingGroup, groupsOf, IMPACTS } from './impacts.js';

/** The group of a `CaseLog` that holds an item's cases. */
export const groupName = ({ code, subject }: Pick<ReportItem, 'code' | 'subject'>): string => `${code} ${subject}`;

export function casesOf(items: readonly ReportItem[], log: CaseLog<FindingCase>): AsyncIterable<FindingCase[]> {
  return log.read(new Set(items.map(groupName)));
}

/** Such as `event "Standup" · 2024-06-03T07:00:00Z · room@example.com`, in its parts. */
export function caseParts(found: ReportCase & Pick<FindingCase, 'login'>): string[] {
  const { object = {}, party, rights = [], detail, table } = found;
  const { noun, id, name, path, date } = object;
  const title = name === undefined && noun !== 'folder' ? undefined : (path?.join('/') ?? name);
  const isNamed = noun !== undefined && title !== undefined && !table;
  const what = isNamed ? [describeObject({ noun, name: title, id: title ? undefined : id }), detail] : [itemOf(found)];
  return [found.login, ...what, date, partyOf(party), rights.join(', ')].filter((part): part is string =>
    Boolean(part),
  );
}

async function* groupLines(group: FindingGroup, log: CaseLog<FindingCase>): AsyncGenerator<Line[]> {
  const { code, count, message, action, items } = group;
  yield [
    { lead: `  ${code} (${formatNumber(count)})`, tone: 'strong', text: '' },
    indented(message, 4),
    ...(action ? [{ lead: '    → ', text: action }] : []),
  ];
  let shown = 0;
  // A step that delivers no cases, such as verify, has its examples.
  for await (const cases of log.isEmpty
    ? [casesOfExamples(items).filter(({ detail }) => detail)]
    : casesOf(items, log)) {
    for (const found of cases) shown += found.count ?? 1;
    // Several columns of one item can have the same harmless finding.
    const distinct =
      group.impact === 'harmless' ? new Map(cases.map((found) => [caseParts(found).join(), found])).values() : cases;
    yield Array.from(distinct, (found) => ({ lead: '    - ', form: 'list' as const, text: caseParts(found) }));
  }
  const subjects = items.map(({ subject }) => subject).join(', ');
  if (shown < count)
    yield [{ lead: '    - ', text: `${shown > 0 ? `and ${formatNumber(count - shown)} more ` : ''}in ${subjects}` }];
}

/** Every finding with its code and cases, by impact. The lines come in batches, since cases can be very many. */
export async function* detailLines(items: readonly ReportItem[], log: CaseLog<FindingCase>): AsyncGenerator<Line[]> {
  for (const { impact, title, tone } of IMPACTS) {
    const groups = groupsOf(items, impact);
    if (groups.length > 0) yield ['', { lead: title, tone, text: '' }];
    for (const group of groups) yield* groupLines(group, log);
  }
}
