import { type Archive, CaseLog, casesOfExamples, type ReportCase } from '#archive';
import { RefusalError } from '#errors';
import type { Context, Site } from '#ox';
import { storeAhead } from '../ahead/store-ahead.js';
import { WaitingFiles } from '../ahead/waiting-files.js';
import { moveKey } from '../ahead/waiting-records.js';
import { cleanUpMove } from '../cleanup/clean-up.js';
import { checkStateDirectory, stateDirectory } from '../cleanup/journal.js';
import { withArchive } from '../io/archive-location.js';
import type { ImportOptions } from '../options.js';
import { deliverCases } from '../report/deliver-cases.js';
import type { ImportResult } from '../results.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { summarize } from '../summary.js';
import { checkImportChoices } from './arrival.js';
import { JournalledImport, type JournalOptions } from './journalled-import.js';
import { loadRows } from './load-rows.js';
import { withNamesRead } from './names-file.js';
import { newJournal } from './new-journal.js';
import { aheadOutcome, foreseenOutcome, type Outcome, outcomeOf } from './outcome.js';
import { oxCommands } from './ox-commands.js';
import { preflight, type SourceSite } from './preflight.js';
import { reserveAllIds } from './reserve-ids.js';
import { writeFiles } from './write-files.js';

export type ImportHooks = Pick<JournalOptions, 'onJournal'>;

type Options = Omit<ImportOptions, 'archive'> &
  ImportHooks &
  SourceSite &
  SecretOptions & {
    /** Read each waiting file beside its original. */
    readonly comparesWaiting?: boolean;
    readonly onCase?: (found: ReportCase) => void;
  };

async function findWaiting(site: Site, context: Context, { manifest }: Archive, options: Options) {
  const [stateDir, key] = [stateDirectory(options.stateDir), moveKey(manifest, context.id)];
  if (!options.dryRun) await cleanUpMove(site, stateDir, key, options.signal);
  return WaitingFiles.find(context, stateDir, key);
}

async function importInto(site: Site, context: Context, archive: Archive, options: Options): Promise<Outcome> {
  const waiting = await findWaiting(site, context, archive, options);
  const plan = await preflight(archive, context, waiting, options);
  await checkStateDirectory(stateDirectory(options.stateDir));
  if (options.dryRun) return plan.ahead ? aheadOutcome(plan) : foreseenOutcome(plan);
  if (plan.ahead) return storeAhead(site, plan, options);
  if (options.comparesWaiting) await waiting.compare(options);

  const numbered = await reserveAllIds(plan);
  const commands = await oxCommands(numbered);
  const journal = await newJournal(numbered);
  const loaded = await new JournalledImport(site, context, journal, options).run({
    files: (signal) => writeFiles(numbered, journal, { ...options, signal }),
    async rows(session, placeFile) {
      await waiting.takeOver(session);
      return loadRows(session, { ...numbered, importId: journal.importId, placeFile }, options);
    },
    finish: waiting.exist ? (session) => waiting.finish(session) : undefined,
  });

  for (const found of casesOfExamples(loaded.report.items)) options.onCase?.(found);
  return outcomeOf(numbered, loaded, commands);
}

export async function importArchive(site: Site, archive: Archive, options: Options): Promise<ImportResult> {
  if (archive.manifest.redacted && !options.allowRedacted) {
    throw new RefusalError(
      'redacted-archive',
      'The archive is redacted: it holds pseudonyms and no file content. To reproduce a problem in a test system, load it with --allow-redacted.',
    );
  }
  if (archive.manifest.redacted && options.ahead) {
    throw new RefusalError('redacted-archive', 'The archive is redacted, so it has no files that could go ahead.');
  }
  // A damaged report must stop the import before it begins. That of a copy grows while the files are copied.
  await archive.report();
  return CaseLog.use(async (ownCases) => {
    const onCase = options.onCases && ((found: ReportCase) => ownCases.add(found));
    const outcome = await site.withContext(
      options.context,
      (context) => context.endingWith(options.signal, () => importInto(site, context, archive, { ...options, onCase })),
      options.signal,
    );
    const { report, source, kinds, publicFolders } = summarize(archive.manifest, await archive.report());
    await deliverCases(report, archive.cases(), options, archive.manifest);
    await deliverCases(outcome.changes, ownCases.read(), options, archive.manifest);
    return { ...outcome, source, ...(publicFolders && { publicFolders }), kinds, report };
  });
}

export async function importUser(site: Site, given: ImportOptions): Promise<ImportResult> {
  checkImportChoices(given);
  const options = await withNamesRead(given);
  return withArchive(options, (archive) => importArchive(site, archive, options));
}
