import type { Row } from '#archive';
import { ArchiveError, type Problem } from '#errors';
import { Report, targetsOf } from '#model';
import { type Context, chargeContextStore, insertRows, isDatabaseError, startPersonalUsage } from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { stateDirectory } from '../cleanup/journal.js';
import type { Marker } from '../coordination/marker.js';
import { writeMarker } from '../coordination/marker.js';
import { writeRecord } from '../coordination/record.js';
import { takeTurn } from '../coordination/turn.js';
import { meter } from '../io/meter.js';
import { Merging } from '../merge/merging.js';
import { writeReceipt } from '../merge/receipt.js';
import type { ImportChoices, StepOptions } from '../options.js';
import { contextChanges } from './context-state.js';
import { explainEarlierCopy } from './earlier-copy.js';
import type { WithNotes } from './notes.js';
import { changingObstacles, refuseIfAny } from './obstacles.js';
import type { NumberedPlan } from './plan.js';
import { arrivalMapper } from './renumbering.js';
import type { PlaceFile } from './write-files.js';

/** A plan whose files are written. */
export interface Load extends NumberedPlan {
  readonly importId: string;
  readonly placeFile: PlaceFile;
}

export interface Loaded {
  readonly rows: number;
  readonly report: Report;
}

async function insertAll(load: Load, merging: Merging | undefined, options: StepOptions & WithNotes): Promise<number> {
  const { context, checked, landings, references, arrival, report, placeFile, packet } = load;
  const advance = meter(
    options,
    'import',
    'rows',
    'rows',
    landings.reduce((sum, { rows, written }) => sum + (written ? rows : 0), 0),
  );
  // Merging decides row by row what is written, and adds to the archive's facts.
  const notes = merging ? undefined : options.notes;
  if (notes) notes.checked = checked;
  let inserted = 0;
  for (const landing of landings) {
    const { kind, table, rows, written } = landing;
    if (!written || rows === 0) continue;
    const renumber = arrivalMapper(table, references, arrival, report);
    const map = merging?.around(table, renumber) ?? renumber;
    const fileColumns = fileColumnsOf(table);
    const noteRows = notes?.noteRows(landing);
    async function* batches() {
      for await (const archived of checked.archive.rows(kind.name, table.name)) {
        const batch: Row[] = [];
        for (const row of archived.map(map)) {
          if (!row) continue;
          for (const use of fileColumns(row)) placeFile(row, use);
          batch.push(row);
        }
        noteRows?.(batch);
        advance(archived.length);
        yield batch;
      }
    }
    inserted += await insertRows(context.connection, table.name, written, batches(), packet);
  }
  return inserted;
}

async function refuseNewObstacles(load: Load, loaded: boolean, more: readonly Problem[] = []): Promise<void> {
  const { context, checked, landings } = load;
  const obstacles = [...more, ...(await changingObstacles(load, checked.kinds, landings, loaded))];
  refuseIfAny(await explainEarlierCopy(context, checked.archive.manifest, obstacles));
}

/** A key that clashes is a name that another import has just taken, or two rows that only the database finds equal. */
async function explainClash(load: Load, clash: Error): Promise<never> {
  // The checks must see what the other import has committed, and none of our own rows.
  await load.context.connection.execute('ROLLBACK');
  await refuseNewObstacles(load, false);
  throw new ArchiveError(
    'row-duplicate',
    `A row of the archive has the same key as another, or as a leftover in the target. ${clash.message}`,
  );
}

function markerOf({ importId, checked, arrival }: Load): Marker {
  const { archiveId, source } = checked.archive.manifest;
  return {
    importId,
    archiveId,
    importedAt: new Date().toISOString(),
    contextId: arrival.contextId,
    userId: arrival.userId,
    source: { ...source, userId: arrival.sourceId },
    names: arrival.to,
    droppedTables: [...arrival.droppedTables],
    into: arrival.existing && true,
  };
}

async function writeMarkers(load: Load): Promise<void> {
  const { context, importId, arrival } = load;
  const record = await writeRecord(context, importId, arrival.userId, arrival.record);
  for (const own of targetsOf(load)) await writeMarker(context, { ...markerOf(own), record });
}

/** Every upload in the context needs the usage row of its store, which is the last destination. So this comes last. */
async function chargeStores({ context, destinations }: Load): Promise<void> {
  for (const { store, bytes, isNew } of destinations) {
    await (isNew ? startPersonalUsage : chargeContextStore)(context, store, bytes);
  }
}

/** What a user who exists has decides which rows are written, so such an import takes its turn before the first one. */
async function beginMerging(load: Load): Promise<Merging | undefined> {
  if (!load.merge) return undefined;
  await takeTurn(load.context);
  return Merging.begin(load, load.merge);
}

/**
 * Writes all rows in the open transaction of `context`. It reads nothing before its turn, so its snapshot starts only
 * then, and shows the names that the imports before it have committed.
 */
export async function loadRows(
  context: Context,
  planned: Load,
  options: ImportChoices & StepOptions & WithNotes,
): Promise<Loaded> {
  const load = { ...planned, context, report: new Report() };
  try {
    const merging = await beginMerging(load);
    const rows = await insertAll(load, merging, options);
    await takeTurn(context);
    await refuseNewObstacles(load, true, await contextChanges(planned.context, options));
    for (const kind of load.checked.kinds) {
      for (const own of targetsOf(load)) await kind.finish?.(own, load.references.team.of(own.arrival.sourceId));
    }
    if (merging)
      await writeReceipt(stateDirectory(options.stateDir), await merging.finish(load.importId, load.references));
    await writeMarkers(load);
    await chargeStores(load);
    meter(options, 'import', 'commit', 'rows', rows)(rows);
    return { rows, report: load.report };
  } catch (error) {
    if (isDatabaseError(error, 'ER_DUP_ENTRY')) await explainClash(load, error);
    throw error;
  }
}
