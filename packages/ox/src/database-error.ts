import { codeOf, FailureError, messageOf } from '#errors';

const CONNECTION_LOST = new Set([
  'PROTOCOL_CONNECTION_LOST',
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
  'ER_SERVER_SHUTDOWN',
  'ER_CONNECTION_KILLED',
  'ER_CLIENT_INTERACTION_TIMEOUT',
]);
/** Galera reports a transaction that lost against one on another node as a deadlock. */
const CONFLICTS = ['ER_LOCK_DEADLOCK', 'ER_LOCK_WAIT_TIMEOUT', 'ER_CHECKREAD'];

/** A failed statement. It keeps the driver's code but not its error, which carries the statement and so the data. */
export class DatabaseError extends FailureError {
  readonly driverCode: string | undefined;

  constructor(server: string, error: unknown) {
    const driverCode = codeOf(error);
    const lost = CONNECTION_LOST.has(driverCode ?? '') || (error instanceof Error && 'fatal' in error && !!error.fatal);
    // A syntax error quotes the statement.
    const reason = messageOf(error).replace(/ near '.*$/s, '');
    super(
      lost ? 'database-connection-lost' : 'database-error',
      lost ? `The connection to the database ${server} was lost: ${reason}` : `The database ${server} said: ${reason}`,
    );
    this.driverCode = driverCode;
  }
}

export function isDatabaseError(error: unknown, driverCode: string): error is DatabaseError {
  return error instanceof DatabaseError && error.driverCode === driverCode;
}

/** Another session was in the way. Nothing of the statement is committed, and the same work can succeed later. */
export function isConflict(error: unknown): boolean {
  return CONFLICTS.some((code) => isDatabaseError(error, code));
}
