import { FailureError, InterruptedError } from '#errors';

/** A failure after which something is left for `usercopy cleanup`. An interruption must not hide it. */
export class CleanupNeededError extends FailureError {}

/** Whatever a step throws after its signal has fired is a consequence of that. */
export async function interruptible<T>(signal: AbortSignal | undefined, step: () => Promise<T>): Promise<T> {
  try {
    signal?.throwIfAborted();
    return await step();
  } catch (error) {
    if (!signal?.aborted || error instanceof InterruptedError || error instanceof CleanupNeededError) throw error;
    throw new InterruptedError('interrupted', 'Interrupted. Nothing is left behind.', { cause: signal.reason });
  }
}
