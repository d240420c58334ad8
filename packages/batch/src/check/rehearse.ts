import { type ReportItem, withTemporaryArchive } from '#archive';
import { targetSideOf } from '#move/copy';
import { writeUser } from '#move/export';
import { importArchive } from '#move/import';
import { createArchive } from '#move/validate';
import type { Host } from '../host.js';
import { copyOptionsOf, type Move } from '../move.js';

/**
 * The whole export and preflight, with files given by their size alone. It finds what only the rows show: a missing
 * file, a value or a table that the target has no place for. A real run learns these from the move itself.
 */
export async function rehearse(move: Move, host: Host): Promise<ReportItem[]> {
  const options = copyOptionsOf(move, host);
  const source = { ...options, context: options.fromContext };
  const { report, changes } = await withTemporaryArchive(
    (output) => createArchive({ ...options, output }, (writer) => writeUser(host.sites.source, writer, source, false)),
    options,
    (archive) =>
      importArchive(host.sites.target, archive, { ...targetSideOf(options), dryRun: true, allowRedacted: true }),
  );
  return [...report, ...changes];
}
