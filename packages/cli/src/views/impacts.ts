import type { Impact, ReportItem } from '#archive';
import { assessed, findingOf } from '#move/report';
import { formatCount, formatNumber } from '../output/format.js';
import type { Line, Tone } from '../output/line.js';

/** In the order in which they are shown. */
export const IMPACTS = [
  { impact: 'lost', title: 'Not carried', tone: 'bad' },
  { impact: 'redo', title: 'To redo', tone: 'warning' },
  { impact: 'harmless', title: 'Harmless', tone: 'faint' },
] as const satisfies readonly { impact: Impact; title: string; tone: Tone }[];

const LABEL_WIDTH = 14;
/** A summary names so many sorts of each impact, and adds up the rest. */
const MOST_SORTS = 9;

/** The items that say the same of several tables. */
export interface FindingGroup extends Pick<ReportItem, 'code' | 'message' | 'action' | 'flag'> {
  readonly impact: Impact;
  readonly count: number;
  readonly items: readonly ReportItem[];
}

export const totalOf = (counted: readonly { readonly count: number }[]): number =>
  counted.reduce((sum, { count }) => sum + count, 0);

/** The findings of one impact, the most frequent first. */
export function groupsOf(items: readonly ReportItem[], impact: Impact): FindingGroup[] {
  const groups = new Map<string, FindingGroup>();
  for (const item of items.map(assessed).filter((other) => other.impact === impact)) {
    const key = `${item.code} ${item.message}`;
    const alike = [...(groups.get(key)?.items ?? []), item];
    groups.set(key, { ...item, count: totalOf(alike), items: alike });
  }
  return [...groups.values()].sort((a, b) => b.count - a.count);
}

/** Kinds that were left out have a warning of their own: their rows would drown what a summary counts. */
export const isAboutKind = ({ code }: { readonly code: string }): boolean =>
  code === 'kind-not-included' || code === 'kind-excluded';

/** Such as `8 shares` and `1 room booking`. */
function sortsOf(groups: readonly FindingGroup[]): string[] {
  const sorts = new Map<string, { one: string; count: number }>();
  for (const { code, count, items } of groups) {
    const [one, many] = (items[0] && findingOf(items[0])?.counted) ?? [`× ${code}`, `× ${code}`];
    sorts.set(many, { one, count: count + (sorts.get(many)?.count ?? 0) });
  }
  const sorted = [...sorts].map(([many, sort]) => ({ many, ...sort })).sort((a, b) => b.count - a.count);
  const rest = sorted.length > MOST_SORTS ? sorted.splice(MOST_SORTS - 1) : [];
  const named = sorted.map(({ one, many, count }) => `${formatNumber(count)} ${count === 1 ? one : many}`);
  return rest.length > 0 ? [...named, `${formatNumber(totalOf(rest))} more`] : named;
}

/** What is not carried, what is to redo, and how much is harmless. `todoHint` says where the first two are listed. */
export function impactLines(items: readonly ReportItem[], todoHint?: string): Line[] {
  const counted = items.filter((item) => !isAboutKind(item));
  const serious = IMPACTS.filter(({ impact }) => impact !== 'harmless')
    .map(({ impact, title, tone }) => ({
      lead: title.padEnd(LABEL_WIDTH),
      tone,
      text: sortsOf(groupsOf(counted, impact)),
    }))
    .filter(({ text }) => text.length > 0);
  const harmless = totalOf(groupsOf(counted, 'harmless'));
  const adjustments = { lead: '', text: formatCount(harmless, 'harmless adjustment'), aside: '(--details shows them)' };
  return [
    ...serious.map((line) => ({
      ...line,
      form: 'list' as const,
      aside: line === serious.at(-1) ? todoHint : undefined,
    })),
    ...(harmless > 0 ? [adjustments] : []),
  ];
}

/** Such as `12 not carried, 3 to redo`, or nothing. */
export function impactPhrase(items: readonly ReportItem[]): string {
  const counted = items.filter((item) => !isAboutKind(item));
  const kinds = new Set(items.filter(isAboutKind).map(({ subject }) => subject)).size;
  const [lost, redo] = [totalOf(groupsOf(counted, 'lost')), totalOf(groupsOf(counted, 'redo'))];
  return [
    kinds > 0 && `${formatCount(kinds, 'kind')} left out`,
    lost > 0 && `${formatNumber(lost)} not carried`,
    redo > 0 && `${formatNumber(redo)} to redo`,
  ]
    .filter(Boolean)
    .join(', ');
}
