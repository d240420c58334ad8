// Makes an undo all or nothing. Rows go in one transaction, which also marks the undo's claim as fulfilled. Only that
// mark allows removing the journal's files, here or in cleanup.

import { randomBytes, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { clauseOf } from '#errors';
import type { Context, Site } from '#ox';
import { dropJournal, journalPath, writeJournal } from '../cleanup/journal.js';
import { JOURNAL_FORMAT, JOURNAL_VERSION, type Journal, subjectOf } from '../cleanup/journal-format.js';
import { settleUndo } from '../cleanup/settle-undo.js';
import { fulfilClaim, openClaim } from '../coordination/claim.js';
import { Heartbeat } from '../coordination/heartbeat.js';
import { identityOf } from '../coordination/identity.js';
import { inTransaction, repeatedly, withLiveSession } from '../coordination/transaction.js';
import { CleanupNeededError } from '../io/interruptible.js';
import type { Member } from './members.js';
import type { Holdings } from './stored-files.js';

export interface UndoRun {
  readonly site: Site;
  readonly context: Context;
  readonly members: readonly [Member, ...Member[]];
  readonly stateDir: string;
  readonly signal: AbortSignal | undefined;
}

async function newJournal({ context, members }: UndoRun, { stores, personal }: Holdings): Promise<Journal> {
  const userOf = ({ user }: Member) => ({
    userId: user.id,
    login: user.login,
    personalFilestoreId: personal.get(user.id),
  });
  const [first, ...rest] = members;
  const { importId, archiveId } = first.marker;
  const later = members.flatMap((member) => (member.merged ? [] : member.later));
  return {
    format: JOURNAL_FORMAT,
    version: JOURNAL_VERSION,
    importId: randomUUID(),
    undoes: [importId, ...later.map((marker) => marker.importId)],
    archiveId,
    startedAt: new Date().toISOString(),
    host: hostname(),
    pid: process.pid,
    installation: await identityOf(context),
    contextId: context.id,
    users: [userOf(first), ...rest.map(userOf)],
    seed: randomBytes(16).toString('hex'),
    stores,
  };
}

/**
 * `remove` deletes the rows in an open transaction, and is called again after a conflict. It returns the files that
 * those rows named. If this throws, nothing has changed, or the error says to run `cleanup`.
 */
export async function underJournal<Removed extends { readonly holdings: Holdings }>(
  run: UndoRun,
  expected: Holdings,
  remove: (context: Context) => Promise<Removed>,
): Promise<Removed> {
  const { site, context, stateDir, signal } = run;
  let journal = await newJournal(run, expected);
  const path = journalPath(stateDir, journal);
  await writeJournal(path, journal);

  let removed: Removed | undefined;
  let failure: unknown;
  let heartbeat: Heartbeat | undefined;
  try {
    await openClaim(context, journal.importId);
    const beating = new Heartbeat(site, context.id, journal.importId);
    heartbeat = beating;
    await inTransaction(site, context, signal, async (session) => {
      removed = await remove(session);
      if (removed.holdings !== expected) {
        journal = { ...journal, stores: removed.holdings.stores };
        await writeJournal(path, journal);
      }
      await beating.pausedFor(async () => {
        await fulfilClaim(session, journal.importId);
        await session.connection.execute('COMMIT');
      });
    });
  } catch (error) {
    failure = error;
  } finally {
    heartbeat?.stop();
  }

  // Only the claim can say whether a COMMIT without an answer has failed. A signal must not stop what follows.
  const givenUp = { ...journal, pid: 0 };
  const settle = (session: Context) => settleUndo(session, givenUp, { stateDir });
  const settled = await repeatedly(() => withLiveSession(site, context, undefined, settle)).catch((error) => ({
    outcome: 'failed',
    message: clauseOf(error),
  }));
  if (settled.outcome !== 'completed' && settled.outcome !== 'rolled-back') {
    await writeJournal(path, givenUp).catch(() => {});
    const state = failure
      ? `failed (${clauseOf(failure)}), and could not be settled`
      : 'is committed, but its files may be left';
    throw new CleanupNeededError(
      failure ? 'undo-outcome-unknown' : 'undo-unfinished',
      `${subjectOf(journal)} ${state}: ${clauseOf(settled.message)}. Run "usercopy cleanup --state-dir ${stateDir}" on this target once the cause is gone.`,
      { cause: failure },
    );
  }
  await dropJournal(path);
  if (removed && (!failure || settled.outcome === 'completed')) return removed;
  throw failure;
}
