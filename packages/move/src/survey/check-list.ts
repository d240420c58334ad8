import { type Problem, UsercopyError } from '#errors';

type Topic =
  | 'configuration'
  | 'configdb'
  | 'context'
  | 'server'
  | 'cluster'
  | 'schema'
  | 'rights'
  | 'time zone'
  | 'filestore'
  | 'journals';

export interface Check {
  readonly topic: Topic;
  /** Absent for what concerns the whole installation or this host. */
  readonly contextId?: number | undefined;
  /** A `problem` stops the step. A `warning` does not, or stops only some users. */
  readonly status: 'ok' | 'warning' | 'problem';
  readonly code?: string | undefined;
  readonly message: string;
}

/** Collects the results of checks, so that one which fails does not hide the others. */
export class CheckList {
  readonly checks: Check[];
  readonly #signal: AbortSignal | undefined;
  readonly #contextId: number | undefined;

  constructor(signal: AbortSignal | undefined, checks: Check[] = [], contextId?: number) {
    this.#signal = signal;
    this.checks = checks;
    this.#contextId = contextId;
  }

  /** The same list, for the checks of one context. */
  about(contextId: number): CheckList {
    return new CheckList(this.#signal, this.checks, contextId);
  }

  pass(topic: Topic, message: string): void {
    this.#add(topic, 'ok', { message });
  }

  warn(topic: Topic, message: string): void {
    this.#add(topic, 'warning', { message });
  }

  fail(topic: Topic, ...problems: readonly Problem[]): void {
    for (const problem of problems) this.#add(topic, 'problem', problem);
  }

  /** Lists an error that usercopy can explain, and then returns false. */
  async attempt(topic: Topic, check: () => Promise<unknown>, status: Check['status'] = 'problem'): Promise<boolean> {
    try {
      await check();
      return true;
    } catch (error) {
      this.#signal?.throwIfAborted();
      if (!(error instanceof UsercopyError)) throw error;
      this.#add(topic, status, error);
      return false;
    }
  }

  #add(topic: Topic, status: Check['status'], { code, message }: Pick<Check, 'code' | 'message'>): void {
    this.checks.push({ topic, contextId: this.#contextId, status, code, message });
  }
}
