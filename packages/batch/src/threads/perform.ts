import { rehearse } from '../check/rehearse.js';
import type { Host } from '../host.js';
import type { Attempts, Move, RowOutcome } from '../move.js';
import { moveUser } from '../move-user.js';
import type { Work } from './messages.js';

/** Does a job in this thread. It never throws. */
export function perform(work: Work, move: Move, attempts: Attempts, host: Host): Promise<RowOutcome> {
  return work === 'move' ? moveUser(move, attempts, host) : rehearse(move, host);
}
