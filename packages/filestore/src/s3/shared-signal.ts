import { setMaxListeners } from 'node:events';

const followers = new WeakMap<AbortSignal, AbortSignal>();

/** A signal that follows the caller's, and that many requests can listen to. Node warns from the eleventh listener on. */
export function sharedSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (!signal) return undefined;
  let follower = followers.get(signal);
  if (!follower) {
    follower = AbortSignal.any([signal]);
    setMaxListeners(0, follower);
    followers.set(signal, follower);
  }
  return follower;
}
