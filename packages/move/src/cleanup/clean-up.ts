import { hostname } from 'node:os';
import { codeOf, messageOf, RefusalError, UsercopyError } from '#errors';
import type { Context, Site } from '#ox';
import { interruptible } from '../io/interruptible.js';
import type { CleanupOptions } from '../options.js';
import type { CleanedImport, CleanupResult } from '../results.js';
import { dropJournal, type Journal, listJournals, readJournal, stateDirectory } from './journal.js';
import { completeImport, fileCount, importLock, removeFiles, wasCommitted } from './outcome.js';

/** The session of a killed import keeps its lock while the server rolls it back. */
const ROLLBACK_WAIT_SECONDS = 60;

type Outcome = Omit<CleanedImport, 'journal'>;

function isKnownToBeDead({ host, pid }: Journal): boolean {
  try {
    if (host === hostname() && pid > 0) process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

const subjectOf = ({ login, contextId }: Journal) => `The import of "${login}" into context ${contextId}`;

function elsewhere(journal: Journal, fingerprint?: string): Outcome {
  const hint = fingerprint
    ? ` If this is the same database on another server, set "installation" in the journal to "${fingerprint}".`
    : '';
  return {
    outcome: 'other-installation',
    message: `${subjectOf(journal)} went to another installation. Run cleanup with that one.${hint}`,
  };
}

/** Since the crash, the user may have been deleted or moved to another filestore. */
async function isStillInItsStore(context: Context, { userId, personalFilestoreId }: Journal): Promise<boolean> {
  const users = context.db.selectFrom('user').select('filestore_id').where('cid', '=', context.id);
  const user = await users.where('id', '=', userId).executeTakeFirst();
  return user !== undefined && user.filestore_id === personalFilestoreId;
}

async function settleIn(context: Context, journal: Journal, dryRun: boolean): Promise<Outcome> {
  const subject = subjectOf(journal);
  const fingerprint = await context.fingerprint();
  if (fingerprint !== journal.installation) return elsewhere(journal, fingerprint);
  if (!(await importLock(context, journal).acquire(isKnownToBeDead(journal) ? ROLLBACK_WAIT_SECONDS : 1))) {
    return { outcome: 'running', message: `${subject} is still running, or the database is still rolling it back.` };
  }
  if (await wasCommitted(context, journal)) {
    if (!dryRun && (await isStillInItsStore(context, journal))) await completeImport(context.configdb, journal);
    return { outcome: 'completed', message: `${subject} was committed as user ${journal.userId}. Its files stay.` };
  }
  if (!dryRun) await removeFiles(context, journal);
  const files = `What it wrote of its ${fileCount(journal)} file(s) ${dryRun ? 'would be' : 'is'} removed.`;
  return { outcome: 'rolled-back', message: `${subject} was not committed. ${files}` };
}

/** Asks the database what became of an import, and then completes it or removes its files. The journal stays. */
export async function settleImport(site: Site, journal: Journal, dryRun = false): Promise<Outcome> {
  try {
    return await site.withContext(journal.contextId, (context) => settleIn(context, journal, dryRun));
  } catch (error) {
    if (error instanceof RefusalError && error.code === 'no-such-context') return elsewhere(journal);
    throw error;
  }
}

async function cleanUpAfter(site: Site, path: string, dryRun: boolean): Promise<CleanedImport[]> {
  try {
    const journal = await readJournal(path);
    if (!journal) return [];
    const settled = await settleImport(site, journal, dryRun);
    if (!dryRun && (settled.outcome === 'completed' || settled.outcome === 'rolled-back')) await dropJournal(path);
    return [{ journal: path, ...settled }];
  } catch (error) {
    if (!(error instanceof UsercopyError)) throw error;
    return [{ journal: path, outcome: 'failed', message: messageOf(error) }];
  }
}

export function cleanUp(site: Site, { stateDir, dryRun = false, signal }: CleanupOptions): Promise<CleanupResult> {
  return interruptible(signal, async () => {
    const paths = await listJournals(stateDirectory(stateDir));
    const imports: CleanedImport[] = [];
    // A configuration that cannot be read is the command's error, not one per journal.
    if (paths.length > 0) await site.configuration();
    for (const path of paths) {
      signal?.throwIfAborted();
      imports.push(...(await cleanUpAfter(site, path, dryRun)));
    }
    return { dryRun, imports };
  });
}
