import { type ArchiveWriter, withTemporaryArchive } from '#archive';
import { aboutTarget, inWordsOfCopy, rewordError, sourceWording, targetSideOf } from '#move/copy';
import { writeUser } from '#move/export';
import { importArchive } from '#move/import';
import { createArchive } from '#move/validate';
import { ContentsCollector } from '../contents.js';
import type { Host } from '../host.js';
import { copyOptionsOf, failureOf, type Move, type RowOutcome } from '../move.js';

/**
 * The whole export and preflight, with files given by their size alone. It finds what only the rows show: a missing
 * file, a value or a table that the target has no place for. A real run learns these from the move itself.
 */
export async function rehearse(move: Move, host: Host): Promise<RowOutcome> {
  const options = copyOptionsOf(move, host);
  const collector = new ContentsCollector(move.row.user);
  const source = { ...options, context: options.fromContext };
  const target = { ...targetSideOf(options), dryRun: true, allowRedacted: true, onCases: collector.onCases };
  const fill = (writer: ArchiveWriter) =>
    writeUser(host.sites.source, writer, source, false).catch((error) => {
      throw rewordError(error, sourceWording);
    });
  try {
    const result = await withTemporaryArchive(
      (output) => createArchive({ ...options, output }, fill),
      options,
      (archive) => aboutTarget(options, importArchive(host.sites.target, archive, target)),
    );
    return { status: 'ready', planned: collector.contentsOf(inWordsOfCopy(result, options)) };
  } catch (error) {
    return failureOf(error);
  }
}
