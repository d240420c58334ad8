import { FailureError, messageOf, RefusalError } from '#errors';
import type { CleanedImport, CopyResult } from '#move';
import { interruptible } from '#move';
import { dropJournal, type Journal, journalPath, sealed, settleImport, stateDirectory } from '#move/cleanup';
import { copyUser, verifyCopy, withExport } from '#move/copy';
import { fileTotals } from '#move/validate';
import { type Context, NamedLock } from '#ox';
import type { Host } from './host.js';
import { type Attempt, type Attempts, copyOptionsOf, failureOf, type Move, type RowOutcome } from './move.js';

const LISTED_DIFFERENCES = 3;

type Copied = Pick<CopyResult, 'verification' | 'fileBytes' | 'report' | 'changes'>;

/** Finishes or undoes an import whose process may have died. */
export async function settle(journal: Journal, host: Host): Promise<CleanedImport['outcome']> {
  const { outcome } = await settleImport(host.sites.target, journal);
  if (outcome === 'completed' || outcome === 'rolled-back') {
    await dropJournal(journalPath(stateDirectory(host.stateDir), journal));
  }
  return outcome;
}

/** Whether an earlier attempt has put this very user into the target, and the copy is still there. */
async function hasArrived(target: Context, move: Move, attempt: Attempt, host: Host): Promise<boolean> {
  while (!attempt.verified && (await settle(attempt.journal, host)) === 'running') {
    host.signal?.throwIfAborted();
  }
  const isSame = attempt.source.fingerprint === move.source.fingerprint && attempt.source.userId === move.source.userId;
  return isSame && (await target.findUser(attempt.journal.users[0].userId)) !== undefined;
}

/** The archive of that attempt went with its process, so the original is exported once more, with the same choices. */
async function verifyLate(move: Move, { choices, journal }: Attempt, host: Host): Promise<Copied> {
  const options = copyOptionsOf({ ...move, choices }, host);
  try {
    return await withExport(host.sites.source, options, async (archive) => {
      const verification = await verifyCopy(host.sites.target, archive, options, journal.users[0].userId);
      const fileBytes = fileTotals(archive.manifest).bytes;
      return { verification, fileBytes, report: await archive.report(), changes: verification.accepted };
    });
  } catch (cause) {
    const message = `The copy is user ${journal.users[0].userId} of context ${journal.contextId}, but it cannot be verified: ${messageOf(cause)}`;
    throw new FailureError('copy-unverified', message, { cause });
  }
}

async function conclude(move: Move, attempt: Attempt, copied: Copied, attempts: Attempts): Promise<RowOutcome> {
  const { verification, fileBytes, report, changes } = copied;
  const {
    users: [{ userId }],
    contextId,
  } = attempt.journal;
  if (!verification?.equal) {
    const listed = verification?.differences.slice(0, LISTED_DIFFERENCES).map(({ message }) => message);
    const message = `The copy, user ${userId} of context ${contextId}, differs from the original: ${listed?.join('; ')}. Keep the original. To move the user anew, delete the copy and run the batch again.`;
    return { status: 'failed', userId, code: 'differences', message };
  }
  const { rows, files } = verification;
  const verified = { at: new Date().toISOString(), rows, files, fileBytes, report: [...report, ...changes] };
  await attempts.record(move.key, { ...attempt, verified });
  return { status: 'moved', userId, verified };
}

async function moveInto(target: Context, move: Move, attempts: Attempts, host: Host): Promise<RowOutcome> {
  // A worker that was given up for dead can still be at work. Whoever comes second must see the first one's attempt.
  const turn = new NamedLock(target, `move/${move.key}`);
  while (!(await turn.acquire(1))) host.signal?.throwIfAborted();

  let attempt = await attempts.find(move.key);
  if (attempt && (await hasArrived(target, move, attempt, host))) {
    const { verified, journal } = attempt;
    if (verified) return { status: 'moved', userId: journal.users[0].userId, verified };
    return conclude(move, attempt, await verifyLate(move, attempt, host), attempts);
  }
  const copied = await copyUser(host.sites, {
    ...copyOptionsOf(move, host),
    onJournal(journal) {
      attempt = { source: move.source, choices: move.choices, journal: sealed(journal) };
      return attempts.record(move.key, attempt);
    },
  });
  return conclude(move, attempt as Attempt, copied, attempts);
}

/** Opens a context of the move, unless that ID means another context here than where the list was checked. */
async function withPlace<T>(
  role: 'source' | 'target',
  move: Move,
  { sites, signal }: Host,
  use: (context: Context) => Promise<T>,
): Promise<T> {
  const { contextId, fingerprint } = move[role];
  const elsewhere = new RefusalError(
    'other-installation',
    `The row was checked against another ${role} installation, or its context ${contextId} is gone. Give the batch and its workers the same installations.`,
  );
  return sites[role]
    .withContext(
      contextId,
      async (context) => {
        if ((await context.fingerprint()) !== fingerprint) throw elsewhere;
        return use(context);
      },
      signal,
    )
    .catch((error) => {
      throw error instanceof RefusalError && error.code === 'no-such-context' ? elsewhere : error;
    });
}

/** Takes a user from wherever an earlier attempt stopped to a verified copy. It can be repeated, and never throws. */
export async function moveUser(move: Move, attempts: Attempts, host: Host): Promise<RowOutcome> {
  const start = performance.now();
  const outcome = await interruptible(host.signal, async () => {
    await withPlace('source', move, host, async () => {});
    return withPlace('target', move, host, (target) => moveInto(target, move, attempts, host));
  }).catch((error): RowOutcome => {
    const failure = failureOf(error);
    if (failure.code !== 'interrupted') return failure;
    return { status: 'pending', code: 'interrupted', message: 'Interrupted. The next run finishes this row.' };
  });
  return { ...outcome, seconds: Math.round(performance.now() - start) / 1000 };
}
