import { setTimeout as sleep } from 'node:timers/promises';
import { FailureError, messageOf, RefusalError } from '#errors';
import type { CleanedImport, VerifyResult } from '#move';
import { interruptible } from '#move';
import { dropJournal, type Journal, journalPath, sealed, settleImport, stateDirectory } from '#move/cleanup';
import { identityOf } from '#move/coordination';
import { type ComparedCopy, compareAnew, copyUser } from '#move/copy';
import type { Context } from '#ox';
import { findForeignCopy, hasMarker, isSameOriginal, isUnmarked, mayHaveArrived } from './arrival.js';
import { ContentsCollector } from './contents.js';
import type { Host } from './host.js';
import {
  type Attempt,
  type Attempts,
  copyOptionsOf,
  failureOf,
  type Move,
  originalsOf,
  type RowOutcome,
} from './move.js';

const LISTED_DIFFERENCES = 3;
const RUNNING_POLL_MS = 250;
const MOVE_ANEW =
  'To move the user anew, export the original, take the copy back with "usercopy undo --other-archive --force", and run the batch again.';

interface Job {
  readonly move: Move;
  readonly attempts: Attempts;
  readonly host: Host;
}

/** Finishes or undoes an import whose process may have died. */
export async function settle(journal: Journal, host: Host): Promise<Omit<CleanedImport, 'journal'>> {
  const settled = await settleImport(host.sites.target, journal, { signal: host.signal });
  if (settled.outcome === 'completed' || settled.outcome === 'rolled-back') {
    await dropJournal(journalPath(stateDirectory(host.stateDir), journal));
  }
  return settled;
}

/** Opens a context of the move, unless that ID means another context here than where the list was checked. */
async function withPlace<T>(role: 'source' | 'target', job: Job, use: (context: Context) => Promise<T>): Promise<T> {
  const { contextId, installation } = job.move[role];
  const { sites, signal } = job.host;
  const elsewhere = () =>
    new RefusalError(
      'other-installation',
      `The row was checked against another ${role} installation, or its context ${contextId} is gone. Give the batch and its workers the same installations.`,
    );
  const useIfSame = async (context: Context) => {
    if ((await identityOf(context)) !== installation) throw elsewhere();
    return use(context);
  };
  return sites[role].withContext(contextId, useIfSame, signal).catch((error) => {
    throw error instanceof RefusalError && error.code === 'no-such-context' ? elsewhere() : error;
  });
}

/** The attempt whose copy is in the target. One that is still running is waited for. */
async function findArrival(target: Context, { move, attempts, host }: Job): Promise<Attempt | undefined> {
  const attempt = await attempts.find(move.key);
  if (attempt) {
    const { journal, verified, source } = attempt;
    while (journal && !verified && (await settle(journal, host)).outcome === 'running') {
      await sleep(RUNNING_POLL_MS, undefined, { signal: host.signal });
    }
    const isThere = isUnmarked(attempt)
      ? await mayHaveArrived(target, attempt)
      : isSameOriginal(source, move.source) && (await hasMarker(target, attempt));
    if (isThere) return attempt;
  }
  return findForeignCopy(target, move);
}

function listed({ differences }: VerifyResult): string {
  return differences
    .slice(0, LISTED_DIFFERENCES)
    .map(({ message }) => message.replace(/\.$/, ''))
    .join('; ');
}

/** Why the original must not be deleted, if it must not. */
function faultOf({ move }: Job, attempt: Attempt, { verification, sourceVerification }: ComparedCopy) {
  const place = `user ${attempt.userId} of context ${move.target.contextId}`;
  const sourceChanged = (result: VerifyResult) => ({
    code: 'source-changed',
    message: `The original has changed since its export, and the copy, ${place}, lacks that: ${listed(result)}. Keep the original, and disable it. ${MOVE_ANEW}`,
  });
  if (verification.equal) return sourceVerification.equal ? undefined : sourceChanged(sourceVerification);
  if (attempt.sourceChanged) return sourceChanged(verification);
  const message = isUnmarked(attempt)
    ? `Version 0.1 moved this user, and left no marker on the copy. Now ${place} differs from the original: ${listed(verification)}. If that is the copy, and it has been in use since, remove the row. Otherwise keep the original.`
    : `The copy, ${place}, differs from the original: ${listed(verification)}. Keep the original. ${MOVE_ANEW}`;
  return { code: 'differences', message };
}

async function conclude(
  job: Job,
  attempt: Attempt,
  copy: ComparedCopy,
  collector: ContentsCollector,
): Promise<RowOutcome> {
  const { move, attempts } = job;
  const { userId, members } = attempt;
  const fault = faultOf(job, attempt, copy);
  if (fault?.code === 'source-changed') await attempts.record(move.key, { ...attempt, sourceChanged: true });
  if (fault) return { status: 'failed', userId, members, ...fault };
  const { rows, files, unreadBytes } = copy.verification;
  const verified = { at: new Date().toISOString(), ...collector.contentsOf({ ...copy, rows, files }), unreadBytes };
  await attempts.record(move.key, { ...attempt, verified });
  return { status: attempt.verified ? 'skipped' : 'moved', userId, members, verified };
}

/** The archive of that attempt went with its process, so the original is exported once more, with the same choices. */
async function finishArrival(job: Job, attempt: Attempt): Promise<RowOutcome> {
  const { move, host } = job;
  const { userId, members, choices, verified } = attempt;
  if (verified && !isUnmarked(attempt)) return { status: 'moved', userId, members, verified };
  const collector = new ContentsCollector(move.row.user);
  const options = { ...copyOptionsOf({ ...move, choices }, host), onCases: collector.onCases };
  const copy = await compareAnew(host.sites, options, userId).catch((cause) => {
    const message = `The copy is user ${userId} of context ${move.target.contextId}, but it cannot be verified: ${messageOf(cause)}`;
    throw new FailureError('copy-unverified', message, { cause });
  });
  return conclude(job, attempt, copy, collector);
}

async function copyAnew(job: Job): Promise<RowOutcome> {
  const { move, attempts, host } = job;
  const collector = new ContentsCollector(move.row.user);
  let attempt: Attempt | undefined;
  const onJournal = (journal: Journal) => {
    const { importId, users } = journal;
    const members = originalsOf(move).map(({ row, userId: sourceId }, index) => ({
      user: row.user,
      sourceId,
      userId: users[index]?.userId ?? 0,
    }));
    attempt = {
      source: move.source,
      choices: move.choices,
      userId: users[0].userId,
      importId,
      ...(move.mates && { members }),
      journal: sealed(journal),
    };
    return attempts.record(move.key, attempt);
  };
  const copy = await copyUser(host.sites, { ...copyOptionsOf(move, host), onCases: collector.onCases, onJournal });
  // Only a dry run has neither journal nor comparisons.
  return conclude(job, attempt as Attempt, copy as ComparedCopy, collector);
}

/** No attempt is recorded: the state directory knows the files, and the next run settles one that has died. */
async function copyAhead({ move, host }: Job): Promise<RowOutcome> {
  const collector = new ContentsCollector(move.row.user);
  const stored = await copyUser(host.sites, { ...copyOptionsOf(move, host), onCases: collector.onCases });
  return { status: 'ahead', planned: collector.contentsOf(stored) };
}

async function perform(job: Job): Promise<RowOutcome> {
  await withPlace('source', job, async () => {});
  const arrival = await withPlace('target', job, (target) => findArrival(target, job));
  if (arrival) return finishArrival(job, arrival);
  if (job.move.choices.ahead) return copyAhead(job);
  return copyAnew(job).catch(async (error) => {
    // A worker that was given up for dead can still be at work, and be the one who has taken the login.
    const winner =
      error instanceof RefusalError && (await withPlace('target', job, (target) => findForeignCopy(target, job.move)));
    if (!winner) throw error;
    return finishArrival(job, winner);
  });
}

/** Takes a user from wherever an earlier attempt stopped to a verified copy. It can be repeated, and never throws. */
export async function moveUser(move: Move, attempts: Attempts, host: Host): Promise<RowOutcome> {
  const start = performance.now();
  const outcome = await interruptible(host.signal, () => perform({ move, attempts, host })).catch(
    (error): RowOutcome => {
      const failure = failureOf(error);
      if (failure.code !== 'interrupted') return failure;
      return { status: 'pending', code: 'interrupted', message: 'Interrupted. The next run finishes this row.' };
    },
  );
  return { ...outcome, seconds: Math.round(performance.now() - start) / 1000 };
}
