import { dirname } from 'node:path';
import { messageOf, UsercopyError } from '#errors';
import type { Site } from '#ox';
import { interruptible } from '../io/interruptible.js';
import { dropReceipt } from '../merge/receipt.js';
import type { CleanupOptions } from '../options.js';
import type { CleanedImport, CleanupResult } from '../results.js';
import { dropJournal, dropOldDrafts, listJournals, readJournal, stateDirectory } from './journal.js';
import { mayBeStarting } from './liveness.js';
import { type SettleOptions, settleImport } from './settle.js';

async function cleanUpAfter(site: Site, path: string, options: SettleOptions): Promise<CleanedImport[]> {
  try {
    const journal = await readJournal(path);
    if (!journal) return [];
    const settled = await settleImport(site, journal, { ...options, mayBeStarting: mayBeStarting(journal) });
    const isSettled = settled.outcome === 'completed' || settled.outcome === 'rolled-back';
    if (settled.outcome === 'rolled-back' && !options.dryRun) await dropReceipt(dirname(path), journal.importId);
    if (isSettled && !options.dryRun) await dropJournal(path);
    return [{ journal: path, ...settled }];
  } catch (error) {
    if (!(error instanceof UsercopyError) || options.signal?.aborted) throw error;
    return [{ journal: path, outcome: 'failed', message: messageOf(error) }];
  }
}

export function cleanUp(site: Site, { stateDir, dryRun = false, signal }: CleanupOptions): Promise<CleanupResult> {
  return interruptible(signal, async () => {
    const directory = stateDirectory(stateDir);
    const paths = await listJournals(directory);
    // A configuration that cannot be read is the command's error, not one per journal.
    if (paths.length > 0) await site.configuration();
    const imports: CleanedImport[] = [];
    for (const path of paths) imports.push(...(await cleanUpAfter(site, path, { dryRun, signal })));
    if (!dryRun) await dropOldDrafts(directory);
    return { dryRun, imports };
  });
}
