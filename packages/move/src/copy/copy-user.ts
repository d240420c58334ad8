import type { Manifest } from '#archive';
import { FailureError, InterruptedError, messageOf, UsageError } from '#errors';
import { inNewDomain } from '#model';
import type { Site } from '#ox';
import { checkMemberChoice } from '../export/choose-members.js';
import { checkImportChoices } from '../import/arrival.js';
import { type ImportHooks, importArchive } from '../import/import-user.js';
import { withNamesRead } from '../import/names-file.js';
import { ImportNotes, type WithNotes } from '../import/notes.js';
import { teamChoicesOf } from '../import/team-choices.js';
import type { CopyOptions, NewNames } from '../options.js';
import { deliverCases } from '../report/deliver-cases.js';
import type { CopyResult, ImportResult, VerifyResult } from '../results.js';
import { summarize } from '../summary.js';
import { verifyArchive } from '../verify/verify-user.js';
import { aboutTarget, rewordItems, rewordResult, sourceWording, targetWording } from './advice.js';
import { type Exported, withOriginals } from './originals.js';
import type { Sites } from './sites.js';
import { withExport } from './with-export.js';

type Noted = Exported & WithNotes;
type Comparisons = Required<Pick<CopyResult, 'verification' | 'sourceVerification'>>;

/** What is known of a copy once it has been compared. */
export type ComparedCopy = Comparisons & Pick<CopyResult, 'fileBytes' | 'report' | 'changes'>;

/** The options of a copy's import and verify, which work on the target and yet need the source's secrets. */
export function targetSideOf<Options extends CopyOptions>(options: Options) {
  return {
    ...options,
    installation: options.toInstallation ?? options.installation,
    context: options.toContext,
    sourceInstallation: options.installation ?? {},
  };
}

/** Gives a result's advice in the options that `copy` has. */
export function inWordsOfCopy<Result extends Pick<CopyResult, 'report' | 'changes' | 'verification'>>(
  result: Result,
  options: CopyOptions,
): Result {
  return { ...rewordResult(result, targetWording(options)), report: rewordItems(result.report, sourceWording) };
}

/** One user must have the original's names, unless the options give others. A team's markers have its names. */
function namesToDemand({ source, otherMembers = [] }: Manifest, options: CopyOptions): NewNames {
  if (otherMembers.length > 0 || options.names !== undefined || options.into !== undefined) return {};
  const { email = inNewDomain(source.email, teamChoicesOf(options)), displayName = source.displayName } = options;
  return { email, displayName };
}

function verifyCopy(
  site: Site,
  { archive, unread, notes }: Noted,
  options: CopyOptions,
  user: number,
): Promise<VerifyResult> {
  const { email, displayName } = namesToDemand(archive.manifest, options);
  return aboutTarget(
    options,
    verifyArchive(
      site,
      archive,
      { ...targetSideOf(options), side: 'copy', email, displayName, user, unread, notes },
      false,
    ),
  );
}

/** Finds what has reached the original since its export, and so is not in the copy. */
function verifyOriginal(
  site: Site,
  { archive, unread, notes, isUnchanged }: Noted,
  options: CopyOptions,
): Promise<VerifyResult> {
  const { installation, signal, onProgress } = options;
  const { contextId: context, userId: user } = archive.manifest.source;
  return verifyArchive(
    site,
    archive,
    { side: 'source', installation, context, user, signal, onProgress, unread, notes, isUnchanged },
    false,
  );
}

/** The original comes last, so that as little time as possible is left in which it can change unseen. */
async function compareBoth(sites: Sites, exported: Noted, options: CopyOptions, user: number): Promise<Comparisons> {
  const verification = await verifyCopy(sites.target, exported, options, user);
  const sourceVerification = await verifyOriginal(sites.source, exported, options).catch((cause) => {
    if (options.signal?.aborted) throw cause;
    const message = `The original could not be checked for changes since its export: ${messageOf(cause)}`;
    throw new FailureError('copy-unverified', message, { cause });
  });
  return { verification, sourceVerification };
}

function unverified({ login, userId, contextId, users }: ImportResult, options: CopyOptions, cause: unknown): Error {
  const arrived = users
    ? `The team of ${users.length} users is imported into context ${contextId}, but not verified`
    : `"${login}" is imported as user ${userId} of context ${contextId}, but not verified`;
  const { keepArchive, signal } = options;
  const first = keepArchive === undefined ? 'Export the user and run verify' : `Run verify with ${keepArchive}`;
  const next = `${first} before you delete the original.`;
  if (signal?.aborted) return new InterruptedError('interrupted', `Interrupted. ${arrived}. ${next}`, { cause });
  return new FailureError('copy-unverified', `${arrived}: ${messageOf(cause)} ${next}`, { cause });
}

async function checkBeforeExport({ target }: Sites, options: CopyOptions): Promise<void> {
  checkMemberChoice(options);
  checkImportChoices(options);
  if (options.keepArchive === undefined && (options.encryption || options.force)) {
    const message = 'Encryption and --force apply to the archive that a copy keeps. Add --keep-archive FILE.';
    throw new UsageError('missing-option', message);
  }
  // A target that is not there should not cost a whole export.
  await aboutTarget(
    options,
    target.withContext(options.toContext, async () => {}, options.signal),
  );
}

/**
 * Exports the original, imports it, and compares both the copy and the original with the export. Content goes
 * straight from store to store, unless the archive is kept.
 */
export async function copyUser(sites: Sites, given: CopyOptions & ImportHooks): Promise<CopyResult> {
  const options = await withNamesRead(given);
  await checkBeforeExport(sites, options);
  const target = { ...targetSideOf(options), sourceSite: sites.source, notes: new ImportNotes() };
  const withOriginal = options.keepArchive === undefined ? withOriginals : withExport;
  return withOriginal(sites.source, options, async (exported) => {
    const comparesWaiting = exported.unread !== undefined && !options.quick;
    const imported = await aboutTarget(
      options,
      importArchive(sites.target, exported.archive, { ...target, comparesWaiting }),
    );
    const comparisons =
      imported.userId !== undefined &&
      (await compareBoth(sites, { ...exported, notes: target.notes }, options, imported.userId).catch((cause) => {
        throw unverified(imported, options, cause);
      }));
    return inWordsOfCopy({ ...imported, ...exported.state, ...comparisons }, options);
  });
}

/** Compares a copy whose archive is gone with a new export of the original. */
export function compareAnew(sites: Sites, options: CopyOptions, user: number): Promise<ComparedCopy> {
  return withExport(sites.source, options, async (exported) => {
    const { archive } = exported;
    const comparisons = await compareBoth(sites, exported, options, user);
    const { report, quota } = summarize(archive.manifest, await archive.report());
    await deliverCases(report, archive.cases(), options, archive.manifest);
    const changes = comparisons.verification.accepted;
    return inWordsOfCopy({ ...comparisons, fileBytes: quota.bytes, report, changes }, options);
  });
}
