import { existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { messageOf, type Problem, RefusalError, UsageError, UsercopyError } from '#errors';
import { interruptible, type UndoChoices, type UndoResult } from '#move';
import { recognise } from '#move/coordination';
import { compareAnew } from '#move/copy';
import { chooseKinds } from '#move/export';
import { type Compare, takeBack } from '#move/undo';
import type { Context } from '#ox';
import { hasMarker, isUnmarked } from './arrival.js';
import { type Host, type HostOptions, withHost } from './host.js';
import type { Attempt } from './move.js';
import { settle } from './move-user.js';
import { AttemptLog } from './records/attempt-log.js';
import { withListLock } from './records/list-lock.js';
import { type ListPaths, pathsBeside } from './records/list-paths.js';

export interface BatchUndoOptions extends Omit<UndoChoices, 'stateDir'> {
  /** The list, or its result file. */
  readonly list: string;
  readonly host: HostOptions;
}

export interface UndoFailure {
  readonly contextId: number;
  readonly login: string;
  readonly code: string;
  readonly message: string;
  readonly problems: readonly Problem[];
}

export interface BatchUndoResult {
  readonly dryRun: boolean;
  readonly undone: readonly UndoResult[];
  /** Copies that are not in the target, or no longer. */
  readonly absent: number;
  readonly failures: readonly UndoFailure[];
  /** Where the batch's result file is now. Under its old name it would say that these users are moved. */
  readonly formerResultFile?: string | undefined;
}

/** A batch keeps no archives, so a copy counts as unchanged if its original still has the very same data. */
function comparisonWithOriginal({ source, choices, members }: Attempt, { sites, ...host }: Host): Compare {
  return async ({ user, marker }) => {
    const originals = members?.map(({ sourceId }) => sourceId) ?? source.userId;
    const places = { fromContext: source.contextId, user: originals, toContext: marker.contextId };
    const { email, displayName } = marker.names;
    const copy = await compareAnew(sites, { ...choices, ...host, ...places, email, displayName }, user.id).catch(
      (cause) => {
        if (!(cause instanceof RefusalError)) throw cause;
        const message = `The original cannot be compared, so the copy may be all that is left of the user. Only --force takes it back. ${messageOf(cause)}`;
        throw new RefusalError('original-unavailable', message, { cause });
      },
    );
    return {
      verification: copy.verification,
      kinds: chooseKinds(choices, members !== undefined).map(({ name }) => name),
    };
  };
}

async function isInTarget(target: Context, attempt: Attempt, installation: string): Promise<boolean> {
  if (isUnmarked(attempt)) {
    throw new RefusalError('no-such-copy', 'usercopy 0.1 made this copy and left no marker, so it stays.');
  }
  if (await hasMarker(target, attempt)) return true;
  if ((await recognise(target, installation)) === 'same') return false;
  throw new RefusalError(
    'other-installation',
    'The copy went to another installation. Give undo the options of the batch.',
  );
}

async function undoAll(attempts: AttemptLog, paths: ListPaths, host: Host, options: BatchUndoOptions) {
  const { dryRun = false, signal } = options;
  const result = { dryRun, undone: [] as UndoResult[], absent: 0, failures: [] as UndoFailure[] };
  const formerResultFile = paths.outputs.result.replace(/result\.csv$/, 'before-undo.csv');
  // The last import into a user can build on the one before it.
  for (const key of attempts.keys.toReversed()) {
    const attempt = await attempts.find(key);
    // Without a journal, the batch has only found the copy, and somebody else has made it.
    if (!attempt?.journal) continue;
    const { journal } = attempt;
    const undo = async (target: Context) => {
      if (!attempt.verified && !dryRun) await settle(journal, host);
      if (!(await isInTarget(target, attempt, journal.installation))) return void result.absent++;
      const compare = comparisonWithOriginal(attempt, host);
      if (!dryRun && existsSync(paths.outputs.result)) await rename(paths.outputs.result, formerResultFile);
      const choices = { ...options, stateDir: host.stateDir };
      result.undone.push(await takeBack(host.sites.target, target, attempt.importId, compare, choices));
      if (!dryRun) await attempts.record(key, undefined);
    };
    await host.sites.target.withContext(journal.contextId, undo, signal).catch((error) => {
      if (!(error instanceof UsercopyError) || signal?.aborted) throw error;
      const { code, message, problems } = error;
      result.failures.push({ contextId: journal.contextId, login: journal.users[0].login, code, message, problems });
    });
  }
  return { ...result, formerResultFile: existsSync(formerResultFile) ? formerResultFile : undefined };
}

/** Takes back every copy that the runs of a list have made, each in a transaction of its own. It can be repeated. */
export async function undoBatch(options: BatchUndoOptions): Promise<BatchUndoResult> {
  const { list, dryRun, signal } = options;
  const paths = [list, list.replace(/\.(?:result|before-undo)\.csv$/, '.csv')]
    .map(pathsBeside)
    .find(({ directory }) => existsSync(directory));
  if (!paths) {
    const message = `No batch has run on ${list}: there is no ${pathsBeside(list).directory}, which records its copies.`;
    throw new UsageError('batch-unknown', message);
  }
  if (existsSync(paths.queued)) {
    throw new RefusalError(
      'batch-queued',
      'Rows of this list are still in a queue. Run the batch with that --queue first.',
    );
  }
  const withRecords = async (host: Host) => {
    const attempts = await AttemptLog.open(paths.directory, !dryRun);
    return undoAll(attempts, paths, host, options).finally(() => attempts.close());
  };
  return interruptible(signal, () =>
    withHost(options.host, signal, (host) =>
      dryRun ? withRecords(host) : withListLock(paths.directory, () => withRecords(host)),
    ),
  );
}
