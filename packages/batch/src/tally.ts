import type { ReportItem } from '#archive';
import type { ListRow, RowOutcome } from './move.js';

export interface BatchProgress {
  readonly stage: 'checking' | 'moving';
  readonly done: number;
  readonly total: number;
  readonly failed: number;
  readonly bytes: number;
}

export interface RowFailure extends Pick<ListRow, 'line' | 'user' | 'fromContext' | 'toContext'> {
  readonly code: string;
  readonly message: string;
}

export interface ReportTotal extends Pick<ReportItem, 'code' | 'outcome' | 'message' | 'flag'> {
  users: number;
}

/** Adds up the outcomes of a run. */
export class Tally {
  readonly counts = { moved: 0, skipped: 0, failed: 0, pending: 0 };
  readonly failures: RowFailure[] = [];
  bytes = 0;
  readonly #report = new Map<string, ReportTotal>();
  readonly #listedFailures: number;

  constructor(listedFailures: number) {
    this.#listedFailures = listedFailures;
  }

  /** What the users of this run have left behind or need attention for. */
  get report(): ReportTotal[] {
    return [...this.#report.values()].filter(({ outcome }) => outcome !== 'converted');
  }

  addReport(ofOneUser: readonly ReportItem[]): void {
    const findings = new Map(ofOneUser.map((item) => [`${item.code} ${item.flag}`, item]));
    for (const [name, { code, outcome, message, flag }] of findings) {
      const users = (this.#report.get(name)?.users ?? 0) + 1;
      this.#report.set(name, { code, outcome, message, flag, users });
    }
  }

  /** Returns the failure, if it is one. */
  add({ line, user, fromContext, toContext }: ListRow, outcome: RowOutcome): RowFailure | undefined {
    const { status, verified, code = '', message = '' } = outcome;
    this.counts[status]++;
    if (status === 'moved' && verified) {
      this.bytes += verified.fileBytes;
      this.addReport(verified.report);
    }
    if (status !== 'failed') return undefined;
    const failure = { line, user, fromContext, toContext, code, message };
    if (this.failures.length < this.#listedFailures) this.failures.push(failure);
    return failure;
  }
}
