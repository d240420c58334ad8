import type { ReportItem } from '#archive';
import { formatNumber } from '../output/format.js';
import { type Flow, type Line, layOut, warning } from '../output/line.js';
import { USUAL_COLUMNS } from '../output/terminal.js';
import { impactLines, impactPhrase } from './impacts.js';

/** One screen of a small terminal, with room for the command above and the prompt below. */
const MOST_ROWS = 30;

/** What a command has to say, in the order in which people read it. */
export interface Summary {
  /** The login in the source, for the to-do list. */
  readonly user: string;
  /** The result. With `--quiet` it is all that is shown. */
  readonly headline: Flow;
  readonly facts: readonly Line[];
  /** Each with the command that settles it, if there is one. The most urgent come first. */
  readonly warnings: readonly (readonly Line[])[];
  readonly findings: readonly ReportItem[];
  /** The to-do list, where the step itself has written one. */
  readonly todoFile?: string | undefined;
  /** Only for `--details`. */
  readonly details?: readonly Line[];
  readonly next: readonly Line[];
  /** The command lists things anyway, so nothing is cut to fit a screen. */
  readonly isListing?: boolean;
}

const block = (lines: readonly Line[]): Line[] => (lines.length > 0 ? ['', ...lines] : []);

const rowsOf = (lines: readonly Line[]) =>
  lines.flatMap((line) => layOut(line, { columns: USUAL_COLUMNS, colour: false })).length;

export function quietLine({ headline, findings }: Summary): string {
  const impacts = impactPhrase(findings);
  return `${headline.lead}${headline.text}${impacts && ` (${impacts})`}`;
}

/** The whole summary. Warnings that do not fit on one screen are counted, and left to `--details`. */
export function summaryLines(summary: Summary, todoHint: string | undefined): Line[] {
  const { headline, facts, warnings, findings, next, isListing } = summary;
  for (let shown = warnings.length; ; shown--) {
    const hidden = warnings.length - shown;
    const more = hidden > 0 ? [warning(`${formatNumber(hidden)} more to attend to: --details shows all.`)] : [];
    const lines = [
      headline,
      ...facts,
      ...block([...warnings.slice(0, shown).flat(), ...more]),
      ...block(impactLines(findings, todoHint)),
      ...block(next),
    ];
    if (isListing || shown === 0 || rowsOf(lines) <= MOST_ROWS) return lines;
  }
}

/** What comes before and after the findings under `--details`. */
export function aroundDetails({ headline, facts, warnings, details = [], next }: Summary): [Line[], Line[]] {
  return [
    [headline, ...facts, ...block(warnings.flat())],
    [...block(details), ...block(next)],
  ];
}
