import type { Impact, ReportItem } from '#archive';

/** For `mostExamples`, where a reader of the JSON expects a list. The report must stay small enough to read whole. */
export const MANY_EXAMPLES = 1000;

interface Texts {
  /** What happened. It must make sense alone, and holds nothing personal: that goes into the cases. */
  readonly message: string;
  /** The option that would carry what is left behind. */
  readonly flag?: string;
  /** Where several findings share a code: the subjects that this one is reported with. */
  readonly subjects?: readonly string[];
  /** How many cases become `examples`, where that is not the usual few. */
  readonly mostExamples?: number;
  /** The user may not see these objects, so their names are never looked up. */
  readonly confidential?: boolean;
}

/** Nobody needs to act, and the copy lacks nothing that the user would miss. */
interface Harmless extends Texts {
  readonly impact: 'harmless';
  readonly action?: string;
  readonly counted?: undefined;
}

/** `lost` is data that the copy lacks, and `redo` means that someone must act. */
interface Serious extends Texts {
  readonly impact: Exclude<Impact, 'harmless'>;
  /** What to do about it, and who does it. */
  readonly action: string;
  /** What a summary calls one case and several, as in "8 shares". Findings with the same words are added up. */
  readonly counted: readonly [one: string, many: string];
}

type Description = Harmless | Serious;

/**
 * Something that a step converts, leaves behind or points out. Declare it in the `findings.ts` of its kind or step:
 * redaction and the manual know a finding only from there.
 */
export type Finding = Pick<ReportItem, 'code' | 'outcome'> & Description;

/** The exports of a `findings.ts`. */
export type Findings = Readonly<Record<string, Finding>>;

const withOutcome =
  (outcome: Finding['outcome']) =>
  (code: string, description: Description): Finding => ({ code, outcome, ...description });

export const converted = withOutcome('converted');
export const leftBehind = withOutcome('left-behind');
export const note = withOutcome('note');
