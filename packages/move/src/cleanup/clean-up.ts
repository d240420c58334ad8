import { dirname } from 'node:path';
import { messageOf, UsercopyError } from '#errors';
import type { Site } from '#ox';
import { settleWaiting } from '../ahead/settle-waiting.js';
import { dropStrayLists, dropWaiting, listWaiting } from '../ahead/waiting-records.js';
import { interruptible } from '../io/interruptible.js';
import { dropReceipt } from '../merge/receipt.js';
import type { CleanupOptions } from '../options.js';
import type { CleanedImport, CleanupResult } from '../results.js';
import { dropJournal, dropOldDrafts, listJournals, readJournal, stateDirectory } from './journal.js';
import type { Journal } from './journal-format.js';
import { mayBeStarting, processOf } from './liveness.js';
import { type Settled, type SettleOptions, settleImport } from './settle.js';

/** What cannot be settled is one entry of the result, and does not stop the rest. */
async function entryFor(
  path: string,
  signal: AbortSignal | undefined,
  settle: (journal: Journal) => Promise<Settled | undefined>,
): Promise<CleanedImport[]> {
  try {
    const journal = await readJournal(path);
    const settled = journal && (await settle(journal));
    return settled ? [{ journal: path, ...settled }] : [];
  } catch (error) {
    if (!(error instanceof UsercopyError) || signal?.aborted) throw error;
    return [{ journal: path, outcome: 'failed', message: messageOf(error) }];
  }
}

const isSettled = ({ outcome }: Settled) => outcome === 'completed' || outcome === 'rolled-back';

function cleanUpAfter(site: Site, path: string, options: SettleOptions, wanted = (_journal: Journal) => true) {
  return entryFor(path, options.signal, async (journal) => {
    if (!wanted(journal)) return undefined;
    const settled = await settleImport(site, journal, {
      ...options,
      stateDir: dirname(path),
      mayBeStarting: mayBeStarting(journal),
    });
    if (settled.outcome === 'rolled-back' && !options.dryRun) await dropReceipt(dirname(path), journal.importId);
    if (isSettled(settled) && !options.dryRun) await dropJournal(path);
    return settled;
  });
}

async function cleanUpWaiting(site: Site, paths: readonly string[], { abandon, user, ...options }: CleanupOptions) {
  const started = new Map<string, string>();
  for (const path of paths) started.set(path, (await readJournal(path).catch(() => undefined))?.startedAt ?? '');
  const entries: CleanedImport[] = [];
  // The run that has made a store's directory comes last, and so can remove it.
  for (const [path] of [...started].sort(([, a], [, b]) => b.localeCompare(a))) {
    const entry = await entryFor(path, options.signal, async (journal) => {
      const isMeant = user === undefined || journal.users.some(({ login }) => login === user);
      const settled = await settleWaiting(site, journal, abandon === true && isMeant, options);
      if (isSettled(settled) && !options.dryRun) await dropWaiting(path, journal);
      return settled;
    });
    entries.push(...entry);
  }
  return entries.reverse();
}

export function cleanUp(site: Site, options: CleanupOptions): Promise<CleanupResult> {
  const { dryRun = false, signal } = options;
  return interruptible(signal, async () => {
    const directory = stateDirectory(options.stateDir);
    const [paths, waiting] = [await listJournals(directory), await listWaiting(directory)];
    // A configuration that cannot be read is the command's error, not one per journal.
    if (paths.length + waiting.length > 0) await site.configuration();
    const imports: CleanedImport[] = [];
    for (const path of paths) imports.push(...(await cleanUpAfter(site, path, { dryRun, signal })));
    imports.push(...(await cleanUpWaiting(site, waiting, options)));
    if (!dryRun) await Promise.all([dropOldDrafts(directory), dropStrayLists(directory)]);
    return { dryRun, imports };
  });
}

/** Settles what dead runs of one move with files ahead have left. Whatever it cannot settle stays for `cleanup`. */
export async function cleanUpMove(site: Site, stateDir: string, key: string, signal?: AbortSignal): Promise<void> {
  const isDeadRun = (journal: Journal) => journal.ahead === key && processOf(journal) === 'over';
  for (const path of await listJournals(stateDir).catch(() => []))
    await cleanUpAfter(site, path, { signal }, isDeadRun);
  await cleanUpWaiting(site, await listWaiting(stateDir, key), { signal });
}
