import type { ReportCase, ReportItem } from '#archive';
import { formatNumber } from '../../output/format.js';
import { harmless } from '../../output/terminal.js';
import { caseParts, groupName } from '../details.js';
import { type FindingGroup, groupsOf, IMPACTS } from '../impacts.js';
import { html, type Markup } from './markup.js';
import type { PageCase } from './page-data.js';

/** As in the script, which finds the others. */
const SHOWN_CASES = 50;

const EXPLANATIONS = {
  lost: ['Not in this archive. It stays in the source.', 'Nothing is lost.'],
  redo: ['Someone has to act. usercopy inspect --todo writes these as a CSV file.', 'Nothing is to redo.'],
  harmless: ['Nobody needs to act.', 'Nothing was adjusted.'],
} as const;

/** The report's sections of the page. Show it every case first: it keeps the first few of each finding. */
export class PageFindings {
  readonly #groups: readonly FindingGroup[];
  readonly #indexes = new Map<string, number>();
  readonly #cases: { first: string[]; count: number }[];

  constructor(report: readonly ReportItem[]) {
    this.#groups = IMPACTS.flatMap(({ impact }) => groupsOf(report, impact));
    this.#cases = this.#groups.map(() => ({ first: [], count: 0 }));
    for (const [index, { items }] of this.#groups.entries()) {
      for (const item of items) this.#indexes.set(groupName(item), index);
    }
  }

  /** Returns the cases as the script searches them. */
  add(cases: readonly ReportCase[]): PageCase[] {
    return cases.flatMap((found) => {
      const index = this.#indexes.get(groupName(found)) ?? -1;
      const kept = this.#cases[index];
      if (!kept) return [];
      const text = harmless(caseParts(found).join('  ·  '));
      if (kept.count++ < SHOWN_CASES) kept.first.push(text);
      return [[index, text] as const];
    });
  }

  get sections(): Markup[] {
    return IMPACTS.map(({ impact, title }) => {
      const findings = this.#groups.flatMap((group, index) =>
        group.impact === impact ? this.#finding(group, index) : [],
      );
      return html`<section class="card padded ${impact}" id="${impact}">
<div class="heading"><h2>${title}</h2><p class="quiet">${EXPLANATIONS[impact][findings.length > 0 ? 0 : 1]}</p></div>${findings}</section>`;
    });
  }

  #finding({ code, count, message, action, items }: FindingGroup, index: number): Markup {
    const { first = [], count: listed = 0 } = this.#cases[index] ?? {};
    const more = listed > first.length && html`<li>… and ${formatNumber(listed - first.length)} more</li>`;
    return html`<details class="finding" id="finding-${index}"><summary><span class="badge">${formatNumber(count)}</span>
<span class="words"><span class="message">${message}</span> ${action && html`<span class="action">${action}</span>`}</span> <code>${code}</code></summary>
<ul class="cases" id="cases-${index}">${first.map((text) => html`<li>${text}</li>`)}${more}</ul>
<p class="cases">In ${items.map(({ subject }) => subject).join(', ')}</p></details>`;
  }
}
