import { type Manifest, membersOf, type ReportCase, type ReportItem } from '#archive';
import type { CaseOptions } from '../options.js';
import { assessed } from './catalogue.js';

/** Hands the cases of `items` to `onCases`, if there is one. A case that no item counts is passed over. */
export async function deliverCases(
  items: readonly ReportItem[],
  cases: AsyncIterable<readonly ReportCase[]> | Iterable<readonly ReportCase[]>,
  { onCases }: CaseOptions,
  who?: Pick<Manifest, 'source' | 'otherMembers'>,
): Promise<void> {
  if (!onCases) return;
  const impacts = new Map(items.map((item) => [`${item.code} ${item.subject}`, assessed(item).impact]));
  const logins = new Map(who?.otherMembers?.length ? membersOf(who).map(({ userId, login }) => [userId, login]) : []);
  for await (const batch of cases) {
    await onCases(
      batch.flatMap((found) => {
        const impact = impacts.get(`${found.code} ${found.subject}`);
        const login = logins.get(found.member ?? who?.source.userId ?? 0);
        return impact ? { ...found, impact, ...(login !== undefined && { login }) } : [];
      }),
    );
  }
}
