import { type ReportItem, withTemporaryArchive } from '../../../../archive/src/index.js';
import { targetSideOf } from '../../copy/copy-user.js';
import { writeUser } from '../../export/export-user.js';
import { importArchive } from '../../import/import-user.js';
import { createArchive } from '../../io/archive-location.js';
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
