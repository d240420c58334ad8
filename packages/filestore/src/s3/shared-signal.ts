import { setMaxListeners } from 'node:events';

/** After an interruption a running upload may still finish: one that is cut could take effect after the clean-up. */
export const GRACE_MS = 2000;

/** Gives all requests that follow one signal the same stand-in for it. Node warns from a signal's eleventh listener on. */
function standIns(follow: (signal: AbortSignal) => AbortSignal) {
  const made = new WeakMap<AbortSignal, AbortSignal>();
  return (signal: AbortSignal | undefined): AbortSignal | undefined => {
    if (signal && !made.has(signal)) {
      const standIn = follow(signal);
      setMaxListeners(0, standIn);
      made.set(signal, standIn);
    }
    return signal && made.get(signal);
  };
}

/** Aborts with the caller's signal. */
export const sharedSignal = standIns((signal) => AbortSignal.any([signal]));

/** Aborts `GRACE_MS` after the caller's signal, which must not have aborted yet. */
export const graceSignal = standIns((signal) => {
  const cut = new AbortController();
  signal.addEventListener('abort', () => setTimeout(() => cut.abort(), GRACE_MS).unref(), { once: true });
  return cut.signal;
});
