import type { Kind, Scope, Source, Table } from '#model';
import { tablesIn } from '../check/archived-tables.js';
import type { CheckedArchive } from '../check/check-archive.js';
import { reportLeftBehind } from '../export/left-behind.js';
import { type FoundFile, SourceRows } from '../export/source-rows.js';
import { landingOf } from '../import/landing.js';
import { archiveSide } from './archive-side.js';
import { compareAll } from './compare-all.js';
import { NewLosses } from './new-losses.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { digestFiles, type Reading, type Side } from './side.js';

/** The original's rows as an export would write them now. */
function sourceSide(rows: SourceRows, losses: NewLosses, reading: Reading<FoundFile>): Side {
  const seen = new Set<Table>();
  return async function* (table, wanted) {
    const ofKind = rows.tables.find((candidate) => candidate.table === table);
    const check = ofKind && !seen.has(table) ? rows.closure.begin(ofKind, new Set()) : undefined;
    losses.isCounting = !seen.has(table);
    seen.add(table);
    for await (const batch of rows.read(table)) {
      for (const row of batch.rows) check?.row(row, 0);
      const files = batch.files.filter(({ row }) => wanted(row));
      await digestFiles(files, reading);
      yield batch.rows.filter(wanted);
    }
    check?.end();
    losses.isCounting = true;
  };
}

/** Exports the original once more, into a comparison. What that export would leave behind anew is a warning. */
export async function compareWithSource(
  checked: CheckedArchive,
  scope: Scope<Kind>,
  reading: Reading<FoundFile>,
): Promise<Outcome> {
  const { archive } = checked;
  const allowUnifiedQuota = (await archive.report()).some(({ code }) => code === 'unified-quota-switch');
  const losses = await NewLosses.since(archive);
  const source: Source<Kind> = { scope, report: losses, choices: { skipMissingFiles: true, allowUnifiedQuota } };
  const rows = new SourceRows(source, archive.manifest, () => {}, reading.signal);
  const landings = tablesIn(archive.manifest).map((table) => landingOf(table, scope.schema, {}));
  const sides = {
    expected: await archiveSide(checked, () => (row) => row, reading.unread),
    actual: sourceSide(rows, losses, reading),
    arrival: undefined,
  };
  const outcome = await outcomeOf(await compareAll(landings, scope.schema, sides), landings, sides);
  await reportLeftBehind(source);
  return { ...outcome, warnings: await losses.named(scope) };
}
