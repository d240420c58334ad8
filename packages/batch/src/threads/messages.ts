import type { MessagePort } from 'node:worker_threads';
import type { Attempt, Move, RowOutcome } from '../move.js';

export type Work = 'move' | 'rehearse';

/** Starts a job in a thread. All else about the job goes through its own port. */
export interface JobMessage {
  readonly work: Work;
  readonly move: Move;
  readonly port: MessagePort;
}

/** The records stay with the main thread, so a job asks for them. It waits for each answer. */
export type FromJob =
  | { readonly type: 'find'; readonly key: string }
  | { readonly type: 'record'; readonly key: string; readonly attempt: Attempt }
  | { readonly type: 'done'; readonly outcome: RowOutcome };

export type Answer =
  | { readonly type: 'answer'; readonly attempt?: Attempt | undefined }
  | { readonly type: 'failure'; readonly code: string; readonly message: string };

export type ToJob = Answer | { readonly type: 'abort' };
