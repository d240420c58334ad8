// Whether an import still runs is a matter of courtesy. The claim keeps the files safe even when the answer is wrong.

import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '#errors';
import type { Context } from '#ox';
import { readClaim } from '../coordination/claim.js';
import { DEAD_AFTER_SECONDS } from '../coordination/heartbeat.js';
import type { Journal } from './journal-format.js';

const WATCH_INTERVAL_MS = 500;

/** What this host knows of the process that wrote a journal. */
export function processOf({ host, pid, startedAt }: Journal): 'alive' | 'over' | 'elsewhere' {
  if (pid === 0) return 'over';
  if (host !== hostname()) return 'elsewhere';
  // A container that is started again has the same host name and the same process ID.
  if (pid === process.pid) return Date.parse(startedAt) < performance.timeOrigin ? 'over' : 'alive';
  try {
    process.kill(pid, 0);
    return 'alive';
  } catch (error) {
    return codeOf(error) === 'ESRCH' ? 'over' : 'alive';
  }
}

/** An import writes its journal a moment before its claim. */
export function mayBeStarting(journal: Journal): boolean {
  const seconds = (Date.now() - Date.parse(journal.startedAt)) / 1000;
  return !journal.migratedFrom && processOf(journal) !== 'over' && Math.abs(seconds) < DEAD_AFTER_SECONDS;
}

/** Of an import on another host, only the next heartbeat tells. So this waits for it, or until it is overdue. */
export async function isRunning(context: Context, journal: Journal): Promise<boolean> {
  const state = processOf(journal);
  if (state === 'over') return false;
  const deadline = Date.now() + DEAD_AFTER_SECONDS * 1000;
  for (let seen: number | undefined; Date.now() < deadline; await setTimeout(WATCH_INTERVAL_MS)) {
    const claim = await readClaim(context, journal.importId);
    if (!claim?.open || claim.silentSeconds >= DEAD_AFTER_SECONDS) return false;
    seen ??= claim.lastBeat;
    if (state === 'alive' || claim.lastBeat !== seen) return true;
  }
  return false;
}
