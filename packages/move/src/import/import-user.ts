import { type Archive, CaseLog, casesOfExamples, type ReportCase } from '#archive';
import { RefusalError } from '#errors';
import type { Context, Site } from '#ox';
import { checkStateDirectory, type Journal, stateDirectory } from '../cleanup/journal.js';
import { withArchive } from '../io/archive-location.js';
import { meter } from '../io/meter.js';
import type { ImportOptions } from '../options.js';
import { deliverCases } from '../report/deliver-cases.js';
import type { ImportResult } from '../results.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { summarize } from '../summary.js';
import { checkImportChoices } from './arrival.js';
import { destinationsOf, type Share } from './destinations.js';
import { JournalledImport } from './journalled-import.js';
import { loadRows } from './load-rows.js';
import { oxCommands } from './ox-commands.js';
import { type Plan, preflight } from './preflight.js';
import { reserveAllIds } from './reserve-ids.js';
import { type OpenDestination, writeFiles } from './write-files.js';

export interface ImportHooks {
  /** Called before anything is written. Whoever keeps the journal can find out later whether the user arrived. */
  readonly onJournal?: ((journal: Journal) => Promise<void>) | undefined;
}

type Options = Omit<ImportOptions, 'archive'> &
  ImportHooks &
  SecretOptions & { readonly onCase?: (found: ReportCase) => void };
type Outcome = Omit<ImportResult, 'report' | 'source' | 'kinds'>;

function outcomeOf({ context, arrival, report }: Plan, rows: number, shares: readonly (Share | undefined)[]) {
  return {
    contextId: context.id,
    contextName: context.record.name,
    host: context.host,
    login: arrival.to.login,
    rows,
    files: shares.reduce((sum, share) => sum + (share?.blobs.size ?? 0), 0),
    fileBytes: shares.reduce((sum, share) => sum + (share?.bytes ?? 0), 0),
    changes: report.items,
  };
}

async function importInto(site: Site, context: Context, archive: Archive, options: Options): Promise<Outcome> {
  const { connection } = context;
  // Ending the session stops a running statement and rolls back. Losing it stops the files: the lock went with it.
  const interrupt = () => connection.destroy(options.signal?.reason);
  const step = { ...options, signal: connection.ended };
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', interrupt);
  try {
    const plan = await preflight(archive, context, step);
    if (options.dryRun) {
      await checkStateDirectory(stateDirectory(options.stateDir));
      const rows = plan.landings.reduce((sum, landing) => sum + (landing.written ? landing.rows : 0), 0);
      return { dryRun: true, commands: [], ...outcomeOf(plan, rows, Object.values(plan.shares)) };
    }
    const { arrival, references } = await reserveAllIds(
      context,
      plan.checked,
      plan.landings,
      plan.arrival,
      plan.passwords,
    );
    const commands = await oxCommands({ ...plan, arrival });
    const destinations: OpenDestination[] = [];
    for (const find of destinationsOf(context, arrival, plan.shares)) {
      const destination = await find();
      destinations.push({ ...destination, filestore: await context.openStore(destination.store) });
    }

    const running = await JournalledImport.begin(site, context, arrival, destinations, options);
    const write = async () => {
      await options.onJournal?.(running.journal);
      const placeFile = await writeFiles(
        plan.checked,
        destinations,
        Buffer.from(running.journal.seed, 'hex'),
        references,
        step,
      );
      const loaded = await loadRows({ ...plan, arrival, references, destinations, placeFile }, step);
      meter(step, 'import', 'commit', 'rows', loaded.rows)(loaded.rows);
      return loaded;
    };
    const loaded = await write().catch((error) => running.undo(error));
    options.signal?.removeEventListener('abort', interrupt);
    await running.commit();

    for (const found of casesOfExamples(loaded.report.items)) options.onCase?.(found);
    const outcome = outcomeOf(plan, loaded.rows, destinations);
    return {
      dryRun: false,
      userId: arrival.userId,
      commands,
      ...outcome,
      changes: [...outcome.changes, ...loaded.report.items],
    };
  } finally {
    options.signal?.removeEventListener('abort', interrupt);
  }
}

export async function importArchive(site: Site, archive: Archive, options: Options): Promise<ImportResult> {
  if (archive.manifest.redacted && !options.allowRedacted) {
    throw new RefusalError(
      'redacted-archive',
      'The archive is redacted: it holds pseudonyms and no file content. To reproduce a problem in a test system, load it with --allow-redacted.',
    );
  }
  const { report, source, kinds } = summarize(archive.manifest, await archive.report());
  return CaseLog.use(async (ownCases) => {
    const onCase = options.onCases && ((found: ReportCase) => ownCases.add(found));
    const outcome = await site.withContext(
      options.context,
      (context) => importInto(site, context, archive, { ...options, onCase }),
      options.signal,
    );
    await deliverCases(report, archive.cases(), options);
    await deliverCases(outcome.changes, ownCases.read(), options);
    return { ...outcome, source, kinds, report };
  });
}

export async function importUser(site: Site, options: ImportOptions): Promise<ImportResult> {
  checkImportChoices(options);
  return withArchive(options, (archive) => importArchive(site, archive, options));
}
