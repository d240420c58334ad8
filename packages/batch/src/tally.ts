import type { ReportItem } from '#archive';
import { assessed } from '#move/report';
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

export interface ReportTotal
  extends Pick<ReportItem, 'code' | 'outcome' | 'impact' | 'subject' | 'message' | 'action' | 'flag'> {
  readonly users: number;
  /** The cases of all those users together. */
  readonly count: number;
}

/** Adds up the outcomes of a run. */
export class Tally {
  readonly counts = { moved: 0, skipped: 0, failed: 0, pending: 0, ready: 0, ahead: 0 };
  readonly failures: RowFailure[] = [];
  bytes = 0;
  unreadBytes = 0;
  readonly #report = new Map<string, ReportTotal>();
  readonly #listedFailures: number;

  constructor(listedFailures: number) {
    this.#listedFailures = listedFailures;
  }

  /** What the users of this run have left behind or need attention for. */
  get report(): ReportTotal[] {
    return [...this.#report.values()].filter(({ outcome, impact }) => outcome !== 'converted' || impact !== 'harmless');
  }

  #addReport(ofOneUser: readonly ReportItem[]): void {
    const seen = new Set<string>();
    for (const { code, outcome, impact, subject, message, action, flag, count } of ofOneUser.map(assessed)) {
      const name = `${code} ${flag} ${message}`;
      const earlier = this.#report.get(name);
      const users = (earlier?.users ?? 0) + (seen.has(name) ? 0 : 1);
      seen.add(name);
      const total = {
        code,
        outcome,
        impact,
        subject,
        message,
        action,
        flag,
        users,
        count: (earlier?.count ?? 0) + count,
      };
      this.#report.set(name, total);
    }
  }

  /** Returns the failure, if it is one. */
  add({ line, user, fromContext, toContext }: ListRow, outcome: RowOutcome): RowFailure | undefined {
    const { status, verified, planned, code = '', message = '' } = outcome;
    this.counts[status]++;
    if (status === 'moved' && verified) {
      this.bytes += verified.fileBytes;
      this.unreadBytes += verified.unreadBytes ?? 0;
      this.#addReport(verified.report);
    }
    if (status === 'ahead') this.bytes += planned?.fileBytes ?? 0;
    if (planned) this.#addReport(planned.report);
    if (status !== 'failed') return undefined;
    const failure = { line, user, fromContext, toContext, code, message };
    if (this.failures.length < this.#listedFailures) this.failures.push(failure);
    return failure;
  }
}
