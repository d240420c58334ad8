import { RefusalError } from '#errors';
import type { Context, Site } from '#ox';
import { deleteClaim } from '../coordination/claim.js';
import { identityOf } from '../coordination/identity.js';
import type { CleanedImport } from '../results.js';
import { fateOf } from './fate.js';
import { fileCount, isAnyFileStored, removeUnnamedFiles, requireJournalStores } from './journal-files.js';
import { type Journal, subjectOf, usersOf } from './journal-format.js';
import { releasedFateOf } from './released-fate.js';
import { settleUndo } from './settle-undo.js';

export type Settled = Omit<CleanedImport, 'journal'>;

export interface SettleOptions {
  readonly dryRun?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  /** The import may have written its journal just now, and be about to open its claim. */
  readonly mayBeStarting?: boolean;
  /** Where the receipts are. */
  readonly stateDir?: string;
}

/** The one write that follows an import's transaction, since it goes to the configdb. It can be repeated. */
export async function registerPersonalStores({ configdb, id }: Context, users: readonly Journal['users'][0][]) {
  for (const { userId, personalFilestoreId } of users) {
    if (personalFilestoreId !== undefined) await configdb.recordPersonalFilestore(id, userId, personalFilestoreId);
  }
}

async function complete(context: Context, journal: Journal): Promise<void> {
  // Since the crash, a user may have been deleted or moved to another filestore.
  const ids = journal.users.map(({ userId }) => userId);
  const accounts = context.db.selectFrom('user').select(['id', 'filestore_id']).where('cid', '=', context.id);
  const stores = new Map((await accounts.where('id', 'in', ids).execute()).map((user) => [user.id, user.filestore_id]));
  const unmoved = journal.users.filter(({ userId, personalFilestoreId }) => stores.get(userId) === personalFilestoreId);
  await registerPersonalStores(context, unmoved);
}

async function rollBack(context: Context, journal: Journal, dryRun: boolean): Promise<Settled> {
  await requireJournalStores(context, journal);
  const kept = dryRun ? 0 : await removeUnnamedFiles(context, journal);
  if (!dryRun && !journal.migratedFrom) await deleteClaim(context, journal.importId);
  const removal = `What it wrote of its ${fileCount(journal)} file(s) ${dryRun ? 'would be' : 'is'} removed`;
  const exception = kept > 0 ? `, except for ${kept} that rows of the context name` : '';
  return { outcome: 'rolled-back', message: `${subjectOf(journal)} was not committed. ${removal}${exception}.` };
}

function running(journal: Journal): Settled {
  return { outcome: 'running', message: `${subjectOf(journal)} is still running.` };
}

/** Without a trace in the rows nothing may be removed, so the import is settled only if it has left no file. */
async function lookForFiles(context: Context, journal: Journal, { mayBeStarting }: SettleOptions): Promise<Settled> {
  const subject = subjectOf(journal);
  await requireJournalStores(context, journal);
  const hasFiles = await isAnyFileStored(context, journal);
  if (mayBeStarting && (!hasFiles || (await fateOf(context, journal, true)) !== 'traceless')) return running(journal);
  if (!hasFiles) return { outcome: 'rolled-back', message: `${subject} has left neither rows nor files.` };
  return {
    outcome: 'failed',
    message:
      `${subject} has left files, but the database has no trace of it. This may be a replica that is behind, or a ` +
      'restored backup. Nothing was removed. Run cleanup against the server that has every commit. If this is that ' +
      "server, delete the journal: the files then stay unused, and OX's checkconsistency lists them.",
  };
}

function elsewhere(journal: Journal, hint = ''): Settled {
  const message = `${subjectOf(journal)} went to another installation, and is not settled. Run cleanup with that one.${hint}`;
  return { outcome: 'other-installation', message };
}

async function settleIn(context: Context, journal: Journal, options: SettleOptions): Promise<Settled> {
  if (journal.undoes) return settleUndo(context, journal, options);
  const { dryRun = false } = options;
  const subject = subjectOf(journal);
  switch (journal.migratedFrom ? await releasedFateOf(context, journal) : await fateOf(context, journal, dryRun)) {
    case 'committed':
      if (!dryRun) await complete(context, journal);
      return { outcome: 'completed', message: `${subject} was committed as ${usersOf(journal)}. Its files stay.` };
    case 'deleted':
      return {
        outcome: 'completed',
        message: `${subject} was for ${usersOf(journal)}, whom OX has deleted since. Its files may be the admin's now, and stay.`,
      };
    case 'abandoned':
      return rollBack(context, journal, dryRun);
    case 'traceless':
      return lookForFiles(context, journal, options);
    case 'running':
      return running(journal);
    case 'elsewhere':
      return elsewhere(
        journal,
        ` If this is the same database after a failover or a move, and it has every commit, set "installation" in the journal to "${await identityOf(context)}".`,
      );
  }
}

/** Asks the target what became of an import, and then completes it or removes its files. The journal stays. */
export async function settleImport(site: Site, journal: Journal, options: SettleOptions = {}): Promise<Settled> {
  const { signal } = options;
  const settle = (context: Context) => context.endingWith(signal, () => settleIn(context, journal, options));
  try {
    return await site.withContext(journal.contextId, settle, signal);
  } catch (error) {
    if (!(error instanceof RefusalError && error.code === 'no-such-context')) throw error;
    return elsewhere(journal, ' If the context has been deleted, delete the journal.');
  }
}
