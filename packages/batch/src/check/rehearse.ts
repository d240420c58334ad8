import { type ReportItem, withTemporaryArchive } from '#archive';
import { targetSideOf } from '#move/copy';
import { writeUser } from '#move/export';
import { importArchive } from '#move/import';
import { createArchive } from '#move/validate';
import { copyOptionsOf, type Move, type Site } from '../move.js';

/**
 * The whole export and preflight, with files given by their size alone. It finds what only the rows show: a missing
 * file, a value or a table that the target has no place for. A real run learns these from the move itself.
 */
export async function rehearse(move: Move, site: Site): Promise<ReportItem[]> {
  const options = copyOptionsOf(move, site);
  const source = { ...options, context: options.fromContext };
  const { report, changes } = await withTemporaryArchive(
    (output) => createArchive({ ...options, output }, (writer) => writeUser(writer, source, false)),
    options,
    (archive) => importArchive(archive, { ...targetSideOf(options), dryRun: true, allowRedacted: true }),
  );
  return [...report, ...changes];
}
