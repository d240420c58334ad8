// The categories of failure that callers tell apart.

export { closestWord } from './closest-word.js';

/** One of possibly many things that are wrong at once: a fault in an archive, an obstacle in a target. */
export interface Problem {
  /** Stable, in kebab case. */
  readonly code: string;
  /** Names the object, the cause and the next step. Never holds a secret. */
  readonly message: string;
  /** The archive entry, and the line in it counted from 1, where the problem has a place. */
  readonly entry?: string;
  readonly line?: number;
}

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly problems?: readonly Problem[];
}

/** Every failure that usercopy can explain. The subclass is the category, `code` the exact cause. */
export abstract class UsercopyError extends Error {
  /** Stable, in kebab case. */
  readonly code: string;
  /** Everything that was found, when there can be more than one thing. */
  readonly problems: readonly Problem[];

  constructor(code: string, message: string, { cause, problems = [] }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    this.code = code;
    this.problems = problems;
  }
}

/** The database or a filestore failed, or a stored file is missing. */
export class FailureError extends UsercopyError {}

/** The call is wrong: a bad option, a named file that does not exist, an output that does. */
export class UsageError extends UsercopyError {}

/** The archive is damaged, invalid or too new. */
export class ArchiveError extends UsercopyError {}

/** The request is understood and declined: no such user, a name is taken, quota, an unsupported user or store. */
export class RefusalError extends UsercopyError {}

/** The AbortSignal fired. What had been started is undone, except a committed copy, which the message then names. */
export class InterruptedError extends UsercopyError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The message without its full stop, to be the end of another sentence. */
export function clauseOf(error: unknown): string {
  return messageOf(error).replace(/\.$/, '');
}

const LISTED_PROBLEMS = 10;

/** For where there is room for one text only: the message, and the first problems that it does not name itself. */
export function messageWithProblems(error: unknown): string {
  const headline = messageOf(error);
  const problems = error instanceof UsercopyError ? error.problems : [];
  const details = problems.map(({ message }) => message).filter((message) => !headline.includes(message));
  const more = details.length > LISTED_PROBLEMS ? [`And ${details.length - LISTED_PROBLEMS} more.`] : [];
  return [headline, ...details.slice(0, LISTED_PROBLEMS), ...more].join(' ');
}

/** The `code` of a Node or driver error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
