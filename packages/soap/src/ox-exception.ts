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

const processId = randomInt(2 ** 31);
let count = 0;

/** In OX's form. The service logs it, which ties a client's fault to its line in the log. */
export function nextExceptionId(): string {
  return `${processId}-${++count}`;
}

/** One of the exceptions that OX's `copyUser` declares. Its `code` is the name in kebab case, such as `no-such-user`. */
export class OxException extends UsercopyError {
  readonly exception: ExceptionName;

  constructor(exception: ExceptionName, message: string, details: ErrorDetails & { readonly id?: string } = {}) {
    const code = exception.replace(/Exception$/, '').replace(/(?<=.)[A-Z]/g, '-$&');
    const suffix = exception === 'RemoteException' ? '' : `; exceptionId ${details.id ?? nextExceptionId()}`;
    super(code.toLowerCase(), message + suffix, details);
    this.exception = exception;
  }
}
