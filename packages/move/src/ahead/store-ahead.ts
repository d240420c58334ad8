import type { Site } from '#ox';
import { stateDirectory } from '../cleanup/journal.js';
import { withUserIds } from '../import/arrival.js';
import { openDestinations } from '../import/destinations.js';
import { JournalledImport, type JournalOptions } from '../import/journalled-import.js';
import { newJournal } from '../import/new-journal.js';
import { aheadOutcome, type Outcome } from '../import/outcome.js';
import type { PlacedPlan, Plan } from '../import/plan.js';
import { reserveUserIds } from '../import/reserve-ids.js';
import { isToWrite, writeFiles } from '../import/write-files.js';
import type { StepOptions } from '../options.js';
import { recordWaiting, type WaitingFile } from './waiting-records.js';

async function* newFiles(plan: PlacedPlan): AsyncGenerator<WaitingFile> {
  for await (const { number, size, origin, sha256 } of plan.checked.archive.blobs()) {
    if (isToWrite(plan, number)) yield { number, size, origin, sha256 };
  }
}

/** The first half of a move: stores the files that do not wait yet, and records them. It writes no row of the user. */
export async function storeAhead(site: Site, plan: Plan, options: JournalOptions & StepOptions): Promise<Outcome> {
  const { context, waiting } = plan;
  const arrival = withUserIds(plan.arrival, await reserveUserIds(plan));
  const placed = { ...plan, arrival, destinations: await openDestinations(context, arrival, plan.shares) };
  const journal = await newJournal(placed);
  const isNeeded = !waiting.exist || journal.stores.some(({ files }) => files.length > 0);
  if (isNeeded) {
    await new JournalledImport(site, context, journal, options).runAhead(
      (signal) => writeFiles(placed, journal, { ...options, signal }),
      () => recordWaiting(stateDirectory(options.stateDir), waiting.key, journal, newFiles(placed)),
    );
  }
  return aheadOutcome(placed, arrival.userId);
}
