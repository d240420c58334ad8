import { InterruptedError } from '#errors';

export function interruption(signal: AbortSignal): InterruptedError {
  if (signal.reason instanceof InterruptedError) return signal.reason;
  return new InterruptedError('interrupted', 'Interrupted.', { cause: signal.reason });
}

export function throwIfInterrupted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw interruption(signal);
}

/** Settles as `work` does, or rejects with the signal's reason. Unlike `Promise.race`, it leaves nothing attached. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = () => reject(signal.reason);
    if (signal.aborted) onAbort();
    else signal.addEventListener('abort', onAbort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
  });
}
