import type { Case, ReportCase, ReportItem } from '#archive';
import { exampleOf } from './example.js';
import type { Finding } from './finding.js';

const USUAL_EXAMPLES = 20;
const LONGEST_EXAMPLE = 300;
const LONGEST_LISTED = 4096;
/** Cases that all read alike would otherwise be worded to the last one, in search of further examples. */
const TRIES_PER_EXAMPLE = 10;

/** The part of a report's item that the declaration gives. */
export function textsOf({ code, outcome, impact, message, action, flag }: Finding) {
  return { code, outcome, impact, message, ...(action && { action }), ...(flag && { flag }) };
}

/** Counts findings by code and subject, and words the first few cases of each as examples. */
export class Report {
  readonly #items = new Map<string, Map<string, ReportItem>>();
  readonly #onCase: ((found: ReportCase) => void) | undefined;

  /** `onCase` gets every case that is `lost` or `redo`, and of the harmless ones those that become examples. */
  constructor(onCase?: (found: ReportCase) => void) {
    this.#onCase = onCase;
  }

  /**
   * `subject` is the kind, table or `table.column`. Give the case as a function where it is made for many rows, and
   * `count` where one case stands for several. A case needs only IDs: export looks up names, paths and dates.
   */
  add(finding: Finding, subject: string, given?: Case | (() => Case), count = 1): void {
    if (count === 0) return;
    const { code, impact, mostExamples = USUAL_EXAMPLES } = finding;
    const item = this.#items.get(code)?.get(subject) ?? this.#start(finding, subject);
    const wantsExample = item.examples.length < mostExamples && item.count <= TRIES_PER_EXAMPLE * mostExamples;
    const wantsCase = impact !== 'harmless' && this.#onCase !== undefined;
    item.count += count;
    if (!wantsExample && !wantsCase) return;

    const found = { ...(typeof given === 'function' ? given() : given), ...(count > 1 && { count }) };
    // A finding that wants more than the usual examples lists its cases: whole, and even those that read alike.
    const isListed = mostExamples > USUAL_EXAMPLES;
    const example = wantsExample ? exampleOf(found, isListed ? LONGEST_LISTED : LONGEST_EXAMPLE) : '';
    const isExample = example !== '' && (isListed || !item.examples.includes(example));
    if (isExample) item.examples.push(example);
    if (isExample || wantsCase) this.#onCase?.({ code, subject, ...found });
  }

  /** A way into this report whose cases name a member of a team, unless they name one themselves. */
  about(member: () => number | undefined): Report {
    return new MemberReport(this, member);
  }

  #start(finding: Finding, subject: string): ReportItem {
    const item = { ...textsOf(finding), subject, count: 0, examples: [] };
    this.#items.set(finding.code, (this.#items.get(finding.code) ?? new Map()).set(subject, item));
    return item;
  }

  get items(): ReportItem[] {
    return [...this.#items.values()].flatMap((subjects) => [...subjects.values()]);
  }
}

class MemberReport extends Report {
  readonly #whole: Report;
  readonly #member: () => number | undefined;

  constructor(whole: Report, member: () => number | undefined) {
    super();
    this.#whole = whole;
    this.#member = member;
  }

  override add(finding: Finding, subject: string, given?: Case | (() => Case), count = 1): void {
    const named = () => {
      const found = typeof given === 'function' ? given() : given;
      return { ...found, member: found?.member ?? this.#member() };
    };
    this.#whole.add(finding, subject, named, count);
  }

  override get items(): ReportItem[] {
    return this.#whole.items;
  }
}
