/** A message that reaches no method. Its text quotes nothing of the message, since any part may be a password. */
export class Refusal extends Error {
  /** The class in `java.rmi` that the client gets. */
  readonly exception: 'UnmarshalException' | 'NoSuchObjectException';

  constructor(message: string, exception: Refusal['exception'] = 'UnmarshalException') {
    super(message);
    this.exception = exception;
  }
}
