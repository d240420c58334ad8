import { setMaxListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { Spool } from '#archive';
import { codeOf, InterruptedError, messageOf, RefusalError, UsercopyError } from '#errors';
import { concurrently, interruptible } from '#move';
import { chooseKinds } from '#move/export';
import { checkImportChoices } from '#move/import';
import type { Context } from '#ox';
import { hasMarker, isUnmarked, mayHaveArrived } from './arrival.js';
import type { TargetTotal } from './check/bookings.js';
import { checkList } from './check/check-list.js';
import type { Demand } from './check/check-row.js';
import { type Host, type HostOptions, withHost } from './host.js';
import { type ListReading, type ListShape, readList } from './list/read-list.js';
import {
  type Choices,
  choicesSchema,
  failureOf,
  type ListRow,
  type Mover,
  type RowOutcome,
  type Task,
} from './move.js';
import { settle } from './move-user.js';
import { AttemptLog } from './records/attempt-log.js';
import { withListLock } from './records/list-lock.js';
import { type ListPaths, pathsBeside } from './records/list-paths.js';
import { Outputs } from './records/outputs.js';
import { type BatchProgress, type ReportTotal, type RowFailure, Tally } from './tally.js';
import { outcomeOfRow, Teams, type Unit } from './teams.js';
import { Threads } from './threads/threads.js';

const DEFAULT_JOBS = 4;
const MAX_CHECK_LANES = 8;
/** Starting a thread costs as much as moving a few small users. It pays from one of these sizes on. */
const WORTH_A_THREAD = { rows: 16, objectsOfUser: 2000, bytesOfUser: 100 * 2 ** 20 };
/** A real run has all of them in its result file. */
const LISTED_FAILURES = 100;

export interface BatchOptions extends ListReading {
  readonly list: string;
  readonly host: HostOptions;
  readonly choices: Choices;
  readonly dryRun?: boolean | undefined;
  /** How many users are moved at once or, with `queue`, are in the queue at once. */
  readonly jobs?: number | undefined;
  /** A Redis URL. */
  readonly queue?: string | undefined;
  readonly onProgress?: ((progress: BatchProgress) => void) | undefined;
  readonly onFailure?: ((failure: RowFailure) => void) | undefined;
}

export interface BatchResult {
  readonly dryRun: boolean;
  readonly rows: number;
  readonly moved: number;
  readonly skipped: number;
  readonly failed: number;
  /** After a dry run, the rows that can be moved. Otherwise those that the run did not get to finish. */
  readonly pending: number;
  /** With `ahead`: the users whose files wait in the target now. */
  readonly ahead?: number;
  readonly bytes: number;
  /** With `quick`: how many of those bytes were not read. */
  readonly unreadBytes?: number;
  readonly targets: readonly TargetTotal[];
  readonly failures: readonly RowFailure[];
  readonly report: readonly ReportTotal[];
  /** Absent only if a dry run could not write them. */
  readonly resultFile?: string | undefined;
  readonly todoFile?: string | undefined;
  /** What ended the run early. */
  readonly stoppedBy?: Error | undefined;
}

interface Run {
  readonly options: BatchOptions;
  readonly host: Host;
  readonly paths: ListPaths;
  readonly shape: ListShape;
  readonly rows: Spool;
  readonly tasks: Spool;
  readonly attempts: AttemptLog;
  readonly threads: Threads;
  readonly teams: Teams;
}

async function* parsed<Item>(spool: Spool): AsyncGenerator<Item> {
  for await (const lines of spool.read()) for (const line of lines) yield JSON.parse(line);
}

async function using<Resource extends { close(): Promise<void> }, T>(
  opening: Promise<Resource>,
  use: (resource: Resource) => Promise<T>,
): Promise<T> {
  const resource = await opening;
  return use(resource).finally(() => resource.close());
}

function isWorthAThread({ shape }: Run, demand: Demand | undefined): boolean {
  const objects = Object.values(demand?.objects ?? {}).reduce((sum, count) => sum + count, 0);
  const bytes = (demand?.contextBytes ?? 0) + (demand?.personalBytes ?? 0);
  const { rows, objectsOfUser, bytesOfUser } = WORTH_A_THREAD;
  return shape.rows >= rows || objects >= objectsOfUser || bytes >= bytesOfUser;
}

/** Removes the files of imports that died, also of those whose rows have left the list since. */
async function settleEarlierRuns({ attempts, host, options }: Run): Promise<void> {
  for (const key of attempts.unverified) {
    host.signal?.throwIfAborted();
    const journal = (await attempts.find(key))?.journal;
    try {
      const settled = journal && (await settle(journal, host));
      if (settled?.outcome === 'rolled-back') await attempts.record(key, undefined);
      if (settled?.outcome === 'failed') options.onNote?.(settled.message);
    } catch (error) {
      if (!(error instanceof UsercopyError) || host.signal?.aborted) throw error;
      options.onNote?.(`The earlier import of "${journal?.users[0].login}" cannot be cleaned up yet: ${error.message}`);
    }
  }
}

/** A dry run is of use even where it may not write beside the list. */
async function openOutputs({ paths, shape, options }: Run, dryRun: boolean): Promise<Outputs | undefined> {
  return Outputs.create(paths, shape.rows, { delimiter: shape.delimiter, dryRun }).catch((error) => {
    if (!dryRun || codeOf(error) !== 'batch-unwritable') throw error;
    options.onNote?.(`This dry run leaves no result file, and a real run could not start. ${messageOf(error)}`);
    return undefined;
  });
}

/** A worker can have been given a clone of the target, which it cannot tell from the real one. */
async function confirmed({ host, attempts }: Run, { move }: Task, outcome: RowOutcome): Promise<RowOutcome> {
  const attempt = outcome.verified && (await attempts.find(move.key));
  if (!attempt) return outcome;
  const isThere = (target: Context) => (isUnmarked(attempt) ? mayHaveArrived : hasMarker)(target, attempt);
  const message =
    'A worker has moved the user, but the copy is not in the target that this batch sees. Give the batch and its workers the same installations.';
  return host.sites.target
    .withContext(move.target.contextId, isThere)
    .then(
      (found): RowOutcome => (found ? outcome : { status: 'failed', code: 'other-installation', message }),
      failureOf,
    );
}

const ARRIVED: RowOutcome = { status: 'ready', message: 'The copy is in the target already. A real run verifies it.' };

/** Without a mover it is a dry run. */
async function checkAndMove(run: Run, mover?: Mover): Promise<BatchResult> {
  const outputs = await openOutputs(run, !mover);
  return checkAndMoveInto(run, outputs, mover).finally(() => outputs?.close());
}

async function checkAndMoveInto(
  run: Run,
  outputs: Outputs | undefined,
  mover: Mover | undefined,
): Promise<BatchResult> {
  const { options, host, shape } = run;
  const tally = new Tally(mover ? LISTED_FAILURES : Number.POSITIVE_INFINITY);
  const show = (stage: BatchProgress['stage'], done: number, total: number) =>
    options.onProgress?.({ stage, done, total, failed: tally.counts.failed, bytes: tally.bytes });
  const conclude = async (unit: Unit, ofUnit: RowOutcome) => {
    for (const placed of unit) {
      const outcome = outcomeOfRow(unit, placed, ofUnit);
      const failure = tally.add(placed.row, outcome);
      if (failure && mover) options.onFailure?.(failure);
      await outputs?.add(placed.index, placed.row, outcome);
    }
  };

  let targets: TargetTotal[] = [];
  let stoppedBy: Error | undefined;
  let checked = 0;
  let total = 0;
  let done = 0;
  try {
    if (mover) await settleEarlierRuns(run);
    targets = await checkList(run.teams.units(parsed<ListRow>(run.rows)), {
      ...run,
      choices: choicesSchema.parse(options.choices),
      lanes: Math.min(options.jobs ?? DEFAULT_JOBS, MAX_CHECK_LANES),
      rehearse: mover
        ? undefined
        : (move, demand) =>
            run.threads.run({
              work: 'rehearse',
              move,
              attempts: run.attempts,
              signal: host.signal,
              worthAThread: isWorthAThread(run, demand),
            }),
      async onUnit(unit, verdict) {
        if (verdict.outcome) await conclude(unit, verdict.outcome);
        else if (!mover) await conclude(unit, verdict.rehearsed ?? ARRIVED);
        else {
          const task: Task = {
            index: unit[0].index,
            move: verdict.move,
            worthAThread: isWorthAThread(run, verdict.demand),
          };
          await run.tasks.append([JSON.stringify(task)]);
          total += unit.length;
        }
        checked += unit.length;
        show('checking', checked, shape.rows);
      },
    });
    if (mover && total > 0) show('moving', 0, total);
    await mover?.(parsed<Task>(run.tasks), async ({ index, move }, outcome) => {
      const unit = run.teams.unitOf({ index, row: move.row });
      await conclude(unit, outcome);
      if (outcome.status === 'pending') return;
      done += unit.length;
      show('moving', done, total);
    });
  } catch (error) {
    if (!mover || !(error instanceof Error)) throw error;
    const interrupted = new InterruptedError('interrupted', 'Interrupted. Run the same command again to go on.');
    stoppedBy = host.signal?.aborted ? interrupted : error;
  }
  const written = await outputs?.finish(parsed<ListRow>(run.rows));

  const { moved, skipped, failed, ahead } = tally.counts;
  const counts = { rows: shape.rows, moved, skipped, failed, pending: shape.rows - moved - skipped - failed - ahead };
  const halves = {
    ...(options.choices.ahead && { ahead }),
    ...(options.choices.quick && { unreadBytes: tally.unreadBytes }),
  };
  const failures = tally.failures.sort((one, other) => one.line - other.line);
  const details = { bytes: tally.bytes, targets, failures, report: tally.report };
  return {
    dryRun: !mover,
    ...counts,
    ...halves,
    ...details,
    resultFile: written?.result,
    todoFile: written?.todo,
    stoppedBy,
  };
}

async function start(run: Run): Promise<BatchResult> {
  const { options, host, paths, attempts } = run;
  const left = `An earlier run on this list has left rows in a queue. Run it with that --queue, which collects them.`;
  if (options.dryRun) {
    if (existsSync(paths.queued)) options.onNote?.(`${left} Until then, their names can show as taken.`);
    return checkAndMove(run);
  }
  if (options.queue !== undefined) {
    const { withQueue } = await import('./queue/hand-out.js');
    return withQueue({ ...options, url: options.queue, marker: paths.queued, attempts }, (mover) =>
      checkAndMove(run, (tasks, done) =>
        mover(tasks, async (task, outcome) => done(task, await confirmed(run, task, outcome))),
      ),
    );
  }
  if (existsSync(paths.queued)) {
    throw new RefusalError('batch-queued', `${left} If that Redis is gone, delete ${paths.queued}.`);
  }
  return checkAndMove(run, (tasks, done) =>
    concurrently(tasks, options.jobs ?? DEFAULT_JOBS, host.signal, async (task, signal) =>
      done(task, await run.threads.run({ ...task, work: 'move', attempts, signal })),
    ),
  );
}

/** Checks a whole list of users, and then moves and verifies those that no earlier run has. */
export function runBatch(options: BatchOptions): Promise<BatchResult> {
  const { list, dryRun, signal } = options;
  const paths = pathsBeside(list);
  if (signal) setMaxListeners(0, signal);
  const withRows = async (rows: Spool, tasks: Spool) => {
    chooseKinds(options.choices);
    checkImportChoices(options.choices);
    const teams = new Teams();
    const shape = await readList(list, options, (row) => {
      teams.note(row);
      return rows.append([JSON.stringify(row)]);
    });
    return withHost(options.host, signal, (host) => {
      const withRecords = () =>
        using(AttemptLog.open(paths.directory, !dryRun), (attempts) =>
          Threads.use(host, (threads) => start({ options, host, paths, shape, rows, tasks, attempts, threads, teams })),
        );
      return dryRun ? withRecords() : withListLock(paths.directory, withRecords);
    });
  };
  return interruptible(signal, () =>
    using(Spool.create(), (rows) => using(Spool.create(), (tasks) => withRows(rows, tasks))),
  );
}
