import { randomInt } from 'node:crypto';
import { type ErrorDetails, UsercopyError } from '#errors';

export const EXCEPTION_NAMES = [
  'DatabaseUpdateException',
  'InvalidCredentialsException',
  'InvalidDataException',
  'NoSuchContextException',
  'NoSuchUserException',
  'RemoteException',
  'StorageException',
  'UserExistsException',
] as const;

export type ExceptionName = (typeof EXCEPTION_NAMES)[number];

/** All that a client is told of an error that is no OxException. */
export const UNEXPECTED_FAILURE = "Unexpected failure. The service's log has the cause.";

const processId = randomInt(2 ** 31);
let count = 0;

/** In OX's form. The service logs it, which ties a client's fault to its line in the log. */
export function nextExceptionId(): string {
  return `${processId}-${++count}`;
}

/** One of the exceptions that OX's `copyUser` declares. Its `code` is the name in kebab case, such as `no-such-user`. */
export class OxException extends UsercopyError {
  readonly exception: ExceptionName;
  /** The two parts of the message, which OX's classes keep apart. A RemoteException has no ID. */
  readonly baseMessage: string;
  readonly exceptionId: string;

  constructor(exception: ExceptionName, message: string, details: ErrorDetails & { readonly id?: string } = {}) {
    const code = exception.replace(/Exception$/, '').replace(/(?<=.)[A-Z]/g, '-$&');
    const id = exception === 'RemoteException' ? '' : (details.id ?? nextExceptionId());
    super(code.toLowerCase(), id ? `${message}; exceptionId ${id}` : message, details);
    this.exception = exception;
    this.baseMessage = message;
    this.exceptionId = id;
  }
}
