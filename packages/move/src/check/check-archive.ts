import {
  type Archive,
  CASES_ENTRY,
  GET_ANOTHER,
  INDEX_ENTRY,
  isJoined,
  parseRow,
  REPORT_ENTRY,
  type Row,
  tableEntry,
} from '#archive';
import { ArchiveError, type Problem } from '#errors';
import type { Facts, Kind } from '#model';
import { describeRow, ownerIn, reportedCodes } from '#model';
import { meter } from '../io/meter.js';
import type { Progress, StepOptions } from '../options.js';
import { fileTotals } from '../summary.js';
import { type ArchivedTable, kindsIn, manifestProblems, tablesIn } from './archived-tables.js';
import { ClosureCheck, type IdDirectory } from './closure-check.js';
import { FileUses, fileColumnsOf } from './file-uses.js';
import { ProblemList } from './problem-list.js';
import { shapeCheck } from './row-shape.js';

/** An archive that is whole and closed, and what was learned while checking it. */
export interface CheckedArchive {
  readonly archive: Archive;
  readonly kinds: readonly Kind[];
  /** Those that the archive lists, in table order. */
  readonly tables: readonly ArchivedTable[];
  readonly facts: Facts;
  readonly directory: IdDirectory;
  readonly files: FileUses;
}

export interface CheckOptions extends StepOptions {
  readonly step: Progress['step'];
  /** Read every file's bytes too. */
  readonly content: boolean;
  /** This process has written the rows and has checked them on the way, so only what they declare is still needed. */
  readonly justExported?: boolean;
  /** Sees each well-formed row, and may keep or change it. */
  visitor?(table: ArchivedTable, facts: Facts): (row: Row) => void;
}

function problemsOf(error: unknown, place: Pick<Problem, 'entry' | 'line'>): readonly Problem[] {
  if (!(error instanceof ArchiveError) || error.code === 'limit-exceeded') throw error;
  return error.problems.length > 0
    ? error.problems.map((problem) => ({ ...place, ...problem }))
    : [{ code: error.code, message: error.message, ...place }];
}

/** Checks the manifest, and every row's shape and references. Throws an ArchiveError with all that is wrong. */
export async function checkArchive(archive: Archive, options: CheckOptions): Promise<CheckedArchive> {
  const { manifest } = archive;
  const { justExported = false } = options;
  const tables = tablesIn(manifest);
  // Once an entry is missing or altered, what its rows and those of others say about each other is only noise.
  const damage = new ProblemList();
  const faults = new ProblemList();
  const attempt = (entry: string, read: () => Promise<unknown>) =>
    archive.entryProblems.some((problem) => problem.entry === entry)
      ? undefined
      : read().catch((error) => damage.addAll(problemsOf(error, { entry })));
  damage.addAll([...manifestProblems(manifest), ...archive.entryProblems]);

  const closure = new ClosureCheck(manifest, tables, faults.add);
  // Only the roles themselves tell which stand-ins a team's rows name.
  const mapped = justExported && !isJoined(manifest);
  const files = new FileUses(manifest);
  const advance = meter(
    options,
    options.step,
    'check',
    'rows',
    tables.reduce((sum, { rows }) => sum + rows, 0),
  );

  for (const archived of tables) {
    const { kind, table, columns } = archived;
    const entry = tableEntry(kind.name, table.name);
    const check = closure.begin(archived, new Set(Object.keys(columns ?? {})), { mapped });
    const shapeFault = justExported ? undefined : shapeCheck(columns ?? {});
    const fileColumns = fileColumnsOf(table);
    const ownerOf = isJoined(manifest) ? ownerIn(table, closure.facts) : () => manifest.source.userId;
    const visit = columns && options.visitor?.(archived, closure.facts);
    const checkLine = (text: string, line: number) => {
      let row: Row;
      try {
        row = justExported ? JSON.parse(text) : parseRow(text, archive.limits);
      } catch (error) {
        return faults.addAll(problemsOf(error, { entry, line }));
      }
      const fault = shapeFault?.(row);
      if (fault) faults.add({ code: 'row-malformed', message: fault, entry, line });
      check.row(row, line);
      for (const use of fileColumns(row)) {
        const misuse = files.add(use, row, ownerOf(row));
        if (misuse)
          faults.add({ code: 'reference-invalid', message: `${describeRow(table, row)}: ${misuse}`, entry, line });
      }
      if (!fault) visit?.(row);
    };
    await attempt(entry, async () => {
      let line = 0;
      for await (const batch of columns ? archive.lines(kind.name, table.name) : []) {
        for (const text of batch) checkLine(text, ++line);
        advance(batch.length);
      }
    });
    check.end();
  }
  closure.finish();
  const unused = files.firstUnused();
  if (unused !== undefined)
    faults.add({ code: 'blob-unused', message: `No row names blob ${unused}`, entry: INDEX_ENTRY, line: unused + 1 });

  await attempt(REPORT_ENTRY, async () => {
    for (const { code } of await archive.report()) closure.facts.get(reportedCodes).add(code);
  });
  await attempt(CASES_ENTRY, async () => {
    for await (const _ of CASES_ENTRY in manifest.entries ? archive.cases() : []);
  });
  if (options.content) {
    const found = await archive.checkBlobs(meter(options, options.step, 'files', 'bytes', fileTotals(manifest).bytes));
    damage.addAll(found.filter(({ entry }) => !archive.entryProblems.some((known) => known.entry === entry)));
  }

  const problems = damage.count > 0 ? damage : faults;
  if (problems.count > 0) {
    const [word, next] = problems === damage ? ['damaged', GET_ANOTHER] : ['invalid', 'Export the user again.'];
    throw new ArchiveError(`archive-${word}`, `The archive is ${word}: ${problems.summary} ${next}`, {
      problems: problems.listed,
    });
  }
  const listed = tables.filter(({ columns }) => columns);
  return {
    archive,
    kinds: kindsIn(manifest),
    tables: listed,
    facts: closure.facts,
    directory: closure.directory,
    files,
  };
}
