import { RefusalError } from '#errors';
import type { Site } from '#ox';
import { fileCount } from '../cleanup/journal-files.js';
import type { Journal } from '../cleanup/journal-format.js';
import { type Settled, type SettleOptions, settleImport } from '../cleanup/settle.js';
import { readClaim } from '../coordination/claim.js';

/**
 * Leaves files that wait alone, unless they are to be abandoned. A closed claim says that they wait no longer: an
 * import has taken them over and died before it removed the rest, or an earlier cleanup did not get to its end.
 */
export async function settleWaiting(
  site: Site,
  journal: Journal,
  abandon: boolean,
  options: SettleOptions,
): Promise<Settled> {
  const { importId, contextId, users, startedAt } = journal;
  const subject = `${fileCount(journal)} file(s) that went ahead of "${users[0].login}" into context ${contextId} on ${startedAt.slice(0, 10)}`;
  const waiting: Settled = {
    outcome: 'waiting',
    message: `The ${subject} wait for the move. To remove them, add --abandon.`,
  };
  const claim = await site
    .withContext(contextId, (context) => readClaim(context, importId), options.signal)
    .catch((error) => {
      if (!(error instanceof RefusalError && error.code === 'no-such-context')) throw error;
    });
  if (claim?.open && !abandon) return waiting;

  const settled = await settleImport(site, { ...journal, pid: 0 }, options);
  if (settled.outcome === 'other-installation' && !abandon)
    return { ...waiting, message: `The ${subject} wait in another installation.` };
  if (settled.outcome !== 'rolled-back' && settled.outcome !== 'completed') return settled;
  const are = options.dryRun ? 'would be' : 'are';
  if (claim?.open) return { outcome: 'rolled-back', message: `The ${subject} ${are} removed.` };
  return { outcome: 'completed', message: `The ${subject} wait no longer. Those that no row names ${are} removed.` };
}
