import type { Context } from '#ox';
import { closeClaim, deleteClaim, readClaim } from '../coordination/claim.js';
import { recognise } from '../coordination/identity.js';
import { markersOfImport } from '../coordination/marker.js';
import { dropReceipt } from '../merge/receipt.js';
import type { CleanedImport } from '../results.js';
import { requireWritableServer } from './fate.js';
import {
  fileCount,
  isAnyFileNamed,
  isAnyFileStored,
  removeUnnamedFiles,
  requireJournalStores,
} from './journal-files.js';
import { type Journal, subjectOf } from './journal-format.js';
import { isRunning } from './liveness.js';

interface Options {
  readonly dryRun?: boolean | undefined;
  readonly mayBeStarting?: boolean | undefined;
  /** Where the receipts are. */
  readonly stateDir?: string | undefined;
}

/** What follows the commit of an undo. It can be repeated, since the claim goes last. */
async function finish(context: Context, journal: Journal, { stateDir }: Options): Promise<void> {
  await removeUnnamedFiles(context, journal);
  for (const { userId, personalFilestoreId } of journal.users) {
    if (personalFilestoreId === undefined || (await context.findUser(userId))) continue;
    const configdb = await context.configdb.db();
    await configdb.deleteFrom('filestore2user').where('cid', '=', context.id).where('user', '=', userId).execute();
  }
  if (stateDir) for (const importId of journal.undoes ?? []) await dropReceipt(stateDir, importId);
  await deleteClaim(context, journal.importId);
}

/** Asks the claim of an undo whether it has committed. Only then are files removed. */
export async function settleUndo(
  context: Context,
  journal: Journal,
  options: Options,
): Promise<Omit<CleanedImport, 'journal'>> {
  const { dryRun, mayBeStarting } = options;
  const subject = subjectOf(journal);
  const running = { outcome: 'running', message: `${subject} is still running.` } as const;
  const untouched = {
    outcome: 'rolled-back',
    message: `${subject} was not committed. Nothing was taken back.`,
  } as const;
  if (await isRunning(context, journal)) return running;
  await requireWritableServer(context);
  if (!dryRun) await closeClaim(context, journal.importId);

  const claim = await readClaim(context, journal.importId);
  if (claim && !claim.open && claim.fulfilled) {
    await requireJournalStores(context, journal);
    if (!dryRun) await finish(context, journal, options);
    const removal = `Its ${fileCount(journal)} file(s) ${dryRun ? 'would be' : 'are'} removed`;
    return { outcome: 'completed', message: `${subject} was committed. ${removal}.` };
  }
  if (claim) {
    if (claim.open && !dryRun) return running;
    if (!dryRun) await deleteClaim(context, journal.importId);
    return untouched;
  }

  if ((await recognise(context, journal.installation)) !== 'same') {
    const message = `${subject} went to another installation, and is not settled. Run cleanup with that one.`;
    return { outcome: 'other-installation', message };
  }
  if ((await markersOfImport(context, journal.undoes?.[0] ?? '')).length > 0)
    return mayBeStarting ? running : untouched;
  await requireJournalStores(context, journal);
  if (!(await isAnyFileStored(context, journal))) return { outcome: 'completed', message: `${subject} is complete.` };
  if (await isAnyFileNamed(context, journal)) return untouched;
  return {
    outcome: 'failed',
    message:
      `${subject} has no claim in the database, yet its files are still there. Nothing was removed. Run cleanup ` +
      "against the server that has every commit. If this is that server, delete the journal: OX's checkconsistency lists the files.",
  };
}
