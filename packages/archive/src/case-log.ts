import type { ReportCase } from './schemas.js';
import { Spool } from './spool.js';

/** So many cases of one group wait in memory. More go to a temporary file. */
const BATCH = 2000;

interface Group<Found> {
  readonly recent: Found[];
  /** Batches on their way to the spool. */
  readonly unwritten: string[][];
  /** Settles once all earlier cases are in it. */
  spool?: Promise<Spool>;
}

/** Collects any number of cases in flat memory, and gives them back group by group. */
export class CaseLog<Found extends ReportCase = ReportCase> {
  readonly #groups = new Map<string, Group<Found>>();
  readonly #opened: Promise<Spool>[] = [];

  static async use<Found extends ReportCase, T>(use: (log: CaseLog<Found>) => Promise<T>): Promise<T> {
    const log = new CaseLog<Found>();
    try {
      return await use(log);
    } finally {
      await log.close();
    }
  }

  /** Never throws, since it is called from the midst of rows. `read` throws if a temporary file has failed. */
  add(found: Found, groupName: string = found.code): void {
    const group = this.#groups.get(groupName) ?? { recent: [], unwritten: [] };
    this.#groups.set(groupName, group);
    if (group.recent.push(found) < BATCH) return;
    group.unwritten.push(group.recent.splice(0).map((recent) => JSON.stringify(recent)));
    group.spool = (group.spool ?? this.#open()).then(async (spool) => {
      // Rows can arrive faster than one write for each batch, so a write takes all that waits.
      await spool.append(group.unwritten.splice(0).flat());
      return spool;
    });
    group.spool.catch(() => {});
  }

  get isEmpty(): boolean {
    return this.#groups.size === 0;
  }

  /** The cases of some groups, by default of all. Small groups share a batch, and no batch is empty. */
  async *read(groupNames: Iterable<string> = this.#groups.keys()): AsyncGenerator<Found[]> {
    let batch: Found[] = [];
    for (const name of groupNames) {
      const { spool, recent = [] } = this.#groups.get(name) ?? {};
      for await (const lines of (await spool)?.read() ?? []) {
        for (const line of lines) if (batch.push(JSON.parse(line)) >= BATCH) yield batch.splice(0);
      }
      batch = batch.concat(recent);
      if (batch.length >= BATCH) yield batch.splice(0);
    }
    if (batch.length > 0) yield batch;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#groups.values()].map(({ spool }) => spool));
    await Promise.allSettled(this.#opened.map(async (spool) => (await spool).close()));
  }

  #open(): Promise<Spool> {
    const spool = Spool.create();
    this.#opened.push(spool);
    return spool;
  }
}
