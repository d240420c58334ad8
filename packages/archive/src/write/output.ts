import type { Writable } from 'node:stream';

/** Where the bytes of an archive go. Exactly one of `commit` and `discard` succeeds. */
export interface Output {
  /** Its errors are worded for the user, and can come at any time. */
  readonly stream: Writable;
  readonly bytes: number;
  /** Once `stream` has finished: makes the archive count as complete. */
  commit(): Promise<void>;
  /** Never throws. */
  discard(): Promise<void>;
}
