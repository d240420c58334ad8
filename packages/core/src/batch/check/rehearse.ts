import { withTemporaryArchive } from '../../../../archive/src/index.js';
import { writeUser } from '../../export/export-user.js';
import { importArchive } from '../../import/import-user.js';
import { createArchive } from '../../io/archive-location.js';
import { copyOptionsOf, type Move, type Site, targetOf } from '../move.js';

/**
 * The whole export and preflight, with files given by their size alone. It finds what only the rows show: a missing
 * file, a value or a table that the target has no place for. A real run learns these from the move itself.
 */
export async function rehearse(move: Move, site: Site): Promise<void> {
  const options = copyOptionsOf(move, site);
  const source = { ...options, context: options.fromContext };
  const target = { ...options, installation: targetOf(site), context: options.toContext };
  await withTemporaryArchive(
    (output) => createArchive({ ...options, output }, (writer) => writeUser(writer, source, false)),
    options,
    (archive) => importArchive(archive, { ...target, dryRun: true, allowRedacted: true }),
  );
}
