import type { Row } from '#archive';
import { ArchiveError, FailureError } from '#errors';
import type { Renumbered } from '#model';
import { Report } from '#model';
import {
  CONTEXT_STORE_OWNER,
  chargeContextStore,
  insertRows,
  isDatabaseError,
  NamedLock,
  startPersonalUsage,
} from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { meter } from '../io/meter.js';
import type { StepOptions } from '../options.js';
import type { Destination } from './destinations.js';
import { changingObstacles, refuseIfAny } from './obstacles.js';
import type { Plan } from './preflight.js';
import { arrivalMapper } from './renumbering.js';
import type { PlaceFile } from './write-files.js';

const ATTEMPTS = 5;
const TURN_WAIT_SECONDS = 3600;
/**
 * The import that has the turn may need a row of one that waits for it. The server does not see that deadlock, as it
 * spans two sorts of lock, so the first gives way and starts over.
 */
const ROW_WAIT_IN_TURN_SECONDS = 10;

/** A plan whose IDs are reserved and whose files are written. */
export interface Load extends Plan {
  readonly references: Renumbered;
  readonly destinations: readonly Destination[];
  readonly placeFile: PlaceFile;
}

async function insertAll(load: Load, options: StepOptions): Promise<number> {
  const { context, checked, landings, references, arrival, report, placeFile, packet } = load;
  const advance = meter(
    options,
    'import',
    'rows',
    'rows',
    landings.reduce((sum, { rows, written }) => sum + (written ? rows : 0), 0),
  );
  let inserted = 0;
  for (const { kind, table, rows, written } of landings) {
    if (!written || rows === 0) continue;
    const map = arrivalMapper(table, references, arrival, report);
    const fileColumns = fileColumnsOf(table);
    async function* batches() {
      for await (const archived of checked.archive.rows(kind.name, table.name)) {
        const batch: Row[] = [];
        for (const row of archived.map(map)) {
          if (!row) continue;
          for (const use of fileColumns(row)) placeFile(row, use);
          batch.push(row);
        }
        advance(archived.length);
        yield batch;
      }
    }
    inserted += await insertRows(context.connection, table.name, written, batches(), packet);
  }
  return inserted;
}

function waitForRows({ context }: Load, seconds: number): Promise<unknown> {
  return context.connection.execute(`SET SESSION innodb_lock_wait_timeout = ${seconds}`);
}

/** Imports into one context take turns here, so each sees the names that the ones before it have committed. */
async function finish(load: Load, turn: NamedLock): Promise<void> {
  const { context, checked, landings, references, destinations } = load;
  if (!(await turn.acquire(TURN_WAIT_SECONDS))) {
    throw new FailureError(
      'import-blocked',
      `Another import into context ${context.id} has not finished within an hour. Try again.`,
    );
  }
  await waitForRows(load, ROW_WAIT_IN_TURN_SECONDS);
  refuseIfAny(await changingObstacles(load, checked.kinds, landings, true));
  for (const kind of checked.kinds) await kind.finish?.(load, references);
  // Whoever else holds a usage row has had their turn. The context's store is the last destination.
  await waitForRows(load, TURN_WAIT_SECONDS);
  for (const { store, bytes } of destinations) {
    await (store.owner === CONTEXT_STORE_OWNER ? chargeContextStore : startPersonalUsage)(context, store, bytes);
  }
}

/** A key that clashes is a name that another import has just taken, or two rows that only the database finds equal. */
async function explainClash(load: Load, clash: Error): Promise<never> {
  refuseIfAny(await changingObstacles(load, load.checked.kinds, load.landings, false));
  throw new ArchiveError(
    'row-duplicate',
    `A row of the archive has the same key as another, or as a leftover in the target. ${clash.message}`,
  );
}

/**
 * Writes all rows in one transaction and leaves it ready to commit, or rolls it back and throws.
 * The transaction reads nothing before its turn, so its snapshot starts only then.
 */
export async function loadRows(load: Load, options: StepOptions): Promise<{ rows: number; report: Report }> {
  const { connection } = load.context;
  const turn = new NamedLock(load.context, 'turn');
  await connection.execute('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ');
  // Newer MariaDBs would refuse to lock the quota row if someone has uploaded a file since the snapshot.
  await connection.execute('SET SESSION innodb_snapshot_isolation = OFF').catch((error) => {
    if (!isDatabaseError(error, 'ER_UNKNOWN_SYSTEM_VARIABLE')) throw error;
  });
  for (let attempt = 1; ; attempt++) {
    const report = new Report();
    try {
      await waitForRows(load, TURN_WAIT_SECONDS);
      await connection.execute('START TRANSACTION');
      const rows = await insertAll({ ...load, report }, options);
      await finish({ ...load, report }, turn);
      return { rows, report };
    } catch (error) {
      // A rollback that fails has lost its session, and so its transaction. The first error is the one to tell.
      await connection.execute('ROLLBACK').then(
        () => turn.release(),
        () => {},
      );
      if (isDatabaseError(error, 'ER_DUP_ENTRY')) await explainClash(load, error);
      const gaveWay = ['ER_LOCK_DEADLOCK', 'ER_LOCK_WAIT_TIMEOUT'].some((code) => isDatabaseError(error, code));
      if (!gaveWay || attempt === ATTEMPTS) throw error;
      // Starting over at once would put our rows in the way of the one that we gave way to.
      if (await turn.acquire(TURN_WAIT_SECONDS)) await turn.release();
    }
  }
}
