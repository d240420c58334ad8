import type { ReportItem } from '#archive';
import { formatNumber } from '../../output/format.js';
import { html, type Markup } from './markup.js';

const SECTIONS = [
  ['left-behind', 'Left behind', 'Not in this archive. It stays in the source.', 'Nothing was left behind.'],
  ['converted', 'Converted', 'In this archive, in a form that needs nothing from the source.', undefined],
  ['note', 'Notes', '', undefined],
] as const;

const totalOf = (items: readonly ReportItem[]) => items.reduce((sum, { count }) => sum + count, 0);

/** What an option would carry comes first, because something can be done about it. */
function byWeight(a: readonly ReportItem[], b: readonly ReportItem[]): number {
  return Number(!a[0]?.flag) - Number(!b[0]?.flag) || totalOf(b) - totalOf(a);
}

/** Items that say the same of several tables. */
function finding(items: readonly ReportItem[]): Markup {
  const { message, flag } = items[0] as ReportItem;
  const places = items.map(
    ({ subject, count, examples }) => html`<ul class="examples"><li><b>${subject} (${formatNumber(count)})</b></li>
${examples.map((example) => html`<li>${example}</li>`)}${examples.length > 0 && count > examples.length && html`<li>…</li>`}</ul>`,
  );
  return html`<details class="finding"><summary><span class="badge">${formatNumber(totalOf(items))}</span>
<span class="message">${message}</span>${flag && html`<span class="quiet">Carried with <code>${flag}</code></span>`}</summary>${places}</details>`;
}

export function findings(report: readonly ReportItem[]): Markup[] {
  return SECTIONS.flatMap(([outcome, title, explanation, ifEmpty]) => {
    const groups = new Map<string, ReportItem[]>();
    for (const item of report.filter((other) => other.outcome === outcome)) {
      const key = `${item.message} ${item.flag}`;
      if (!groups.get(key)?.push(item)) groups.set(key, [item]);
    }
    if (groups.size === 0 && !ifEmpty) return [];
    return html`<section class="card padded ${outcome}" id="${outcome}">
<div class="heading"><h2>${title}</h2><p class="quiet">${groups.size > 0 ? explanation : ifEmpty}</p></div>${[...groups.values()].sort(byWeight).map(finding)}</section>`;
  });
}
