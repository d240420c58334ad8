import { pMapIterable } from 'p-map';
import type { Site } from '#ox';
import type { Host } from '../host.js';
import { type Choices, failureOf, type Move, type RowOutcome } from '../move.js';
import type { AttemptLog } from '../records/attempt-log.js';
import type { Unit } from '../teams.js';
import { Bookings, type TargetTotal } from './bookings.js';
import { checkUnit, type Demand, type Sessions, type Verdict } from './check-row.js';
import { OpenContexts } from './open-contexts.js';

/** How far the lanes may run ahead of a slow row. */
const ROWS_AHEAD = 256;

/** After a rehearsal, with what it foresees. */
type Judged = Verdict & { readonly rehearsed?: RowOutcome };

export interface ListCheck {
  readonly host: Host;
  readonly choices: Choices;
  readonly attempts: AttemptLog;
  readonly lanes: number;
  /** For a dry run. */
  readonly rehearse: ((move: Move, demand: Demand) => Promise<RowOutcome>) | undefined;
  /** Called in the order of the list, with what there is to do or with why there is nothing. */
  onUnit(unit: Unit, verdict: Judged): Promise<void>;
}

/** Checks several rows at once, each on its own, and then in order against the rows before it. */
export async function checkList(units: AsyncIterable<Unit>, check: ListCheck): Promise<TargetTotal[]> {
  const { host, lanes } = check;
  const opened: OpenContexts[] = [];
  const contextsOf = (site: Site) => opened[opened.push(new OpenContexts(site, host.signal)) - 1] as OpenContexts;
  const close = () => {
    for (const contexts of opened) contexts.close();
  };
  const idle: Sessions[] = [];
  const running = new Set<Promise<unknown>>();

  const judge = async (unit: Unit): Promise<Judged> => {
    const sessions = idle.pop() ?? { sources: contextsOf(host.sites.source), targets: contextsOf(host.sites.target) };
    try {
      host.signal?.throwIfAborted();
      const verdict = await checkUnit(unit, check.choices, check.attempts, sessions);
      if (!check.rehearse || !verdict.demand) return verdict;
      const rehearsed = await check.rehearse(verdict.move, verdict.demand);
      return rehearsed.status === 'ready' ? { ...verdict, rehearsed } : { outcome: rehearsed };
    } catch (error) {
      return { outcome: failureOf(error) };
    } finally {
      idle.push(sessions);
    }
  };
  const tracked = async (unit: Unit) => {
    const verdict = judge(unit);
    running.add(verdict);
    return { unit, verdict: await verdict.finally(() => running.delete(verdict)) };
  };

  const bookings = new Bookings(contextsOf(host.sites.target));
  const book = async (verdict: Judged): Promise<Judged> => {
    if (verdict.demand) await bookings.book(verdict.move, verdict.demand);
    else if (verdict.move) bookings.bookArrived(verdict.move);
    return verdict;
  };

  host.signal?.addEventListener('abort', close);
  try {
    for await (const { unit, verdict } of pMapIterable(units, tracked, {
      concurrency: lanes,
      backpressure: ROWS_AHEAD,
    })) {
      const final = await book(verdict).catch((error) => ({ outcome: failureOf(error) }));
      host.signal?.throwIfAborted();
      await check.onUnit(unit, final);
    }
    return bookings.totals;
  } finally {
    host.signal?.removeEventListener('abort', close);
    await Promise.all(running);
    close();
  }
}
