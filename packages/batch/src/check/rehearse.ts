import { copyUser } from '#move/copy';
import { ContentsCollector } from '../contents.js';
import type { Host } from '../host.js';
import { copyOptionsOf, failureOf, type Move, type RowOutcome } from '../move.js';

/**
 * The whole export and preflight, without reading file content. It finds what only the rows show: a missing file, a
 * value or a table that the target has no place for. A real run learns these from the move itself.
 */
export async function rehearse(move: Move, host: Host): Promise<RowOutcome> {
  const collector = new ContentsCollector(move.row.user);
  try {
    const result = await copyUser(host.sites, {
      ...copyOptionsOf(move, host),
      dryRun: true,
      quick: true,
      onCases: collector.onCases,
    });
    return { status: 'ready', planned: collector.contentsOf(result) };
  } catch (error) {
    return failureOf(error);
  }
}
