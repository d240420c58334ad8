import type { ReportItem } from '#archive';

/** Something that can be converted or left behind. Its texts are fixed: whatever is personal goes into examples. */
export type Finding = Pick<ReportItem, 'code' | 'outcome' | 'message' | 'flag'>;

const MAX_EXAMPLES = 20;
const MAX_EXAMPLE_LENGTH = 300;

const declared = new Map<string, Finding>();

function finding(made: Finding): Finding {
  declared.set(`${made.code} ${made.message}`, made);
  return made;
}

/** The findings of the loaded modules. A redacted report keeps no other text, so declare each at a module's top. */
export function declaredFindings(): Finding[] {
  return [...declared.values()];
}

export function converted(code: string, message: string): Finding {
  return finding({ code, outcome: 'converted', message });
}

export function leftBehind(code: string, message: string, flag?: string): Finding {
  return finding({ code, outcome: 'left-behind', message, ...(flag && { flag }) });
}

export function note(code: string, message: string): Finding {
  return finding({ code, outcome: 'note', message });
}

/** Counts findings by code and subject, and keeps the first few examples of each. */
export class Report {
  readonly #items = new Map<string, Map<string, ReportItem>>();

  /** An example may be a function, to spare the work once there are enough. */
  add(finding: Finding, subject: string, example?: string | (() => string), count = 1): void {
    if (count === 0) return;
    const item = this.#items.get(finding.code)?.get(subject) ?? this.#start(finding, subject);
    item.count += count;
    if (example === undefined || item.examples.length >= MAX_EXAMPLES || item.count - count > 10 * MAX_EXAMPLES) return;
    const text = (typeof example === 'string' ? example : example()).slice(0, MAX_EXAMPLE_LENGTH).toWellFormed();
    if (!item.examples.includes(text)) item.examples.push(text);
  }

  /** For what an administrator has to follow up one by one: every example is kept. */
  list(finding: Finding, subject: string, example: string): void {
    this.add(finding, subject);
    this.#items.get(finding.code)?.get(subject)?.examples.push(example.toWellFormed());
  }

  #start(finding: Finding, subject: string): ReportItem {
    const item = { ...finding, subject, count: 0, examples: [] };
    this.#items.set(finding.code, (this.#items.get(finding.code) ?? new Map()).set(subject, item));
    return item;
  }

  get items(): ReportItem[] {
    return [...this.#items.values()].flatMap((subjects) => [...subjects.values()]);
  }
}
