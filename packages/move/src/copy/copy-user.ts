import type { Writable } from 'node:stream';
import { type Archive, withTemporaryArchive } from '#archive';
import { FailureError, InterruptedError, messageOf } from '#errors';
import type { Site } from '#ox';
import { exportUser } from '../export/export-user.js';
import { checkImportChoices } from '../import/arrival.js';
import { type ImportHooks, importArchive } from '../import/import-user.js';
import type { CopyOptions } from '../options.js';
import type { CopyResult, SourceState, VerifyResult } from '../results.js';
import { verifyArchive } from '../verify/verify-user.js';
import { aboutTarget } from './advice.js';
import type { Sites } from './sites.js';

/** The options of a copy's import and verify, which work on the target and yet need the source's secrets. */
export function targetSideOf<Options extends CopyOptions>(options: Options) {
  return {
    ...options,
    installation: options.toInstallation ?? options.installation,
    context: options.toContext,
    sourceInstallation: options.installation ?? {},
  };
}

/** Exports the original to a temporary file that has no name. */
export function withExport<T>(
  site: Site,
  options: CopyOptions,
  use: (archive: Archive, state: SourceState) => Promise<T>,
): Promise<T> {
  let state: SourceState = {};
  const fill = async (output: Writable) => {
    // The import delivers the archive's cases.
    const original = { ...options, context: options.fromContext, output, onCases: undefined };
    const { sourceHost, sourceEnabled } = await exportUser(site, original);
    state = { sourceHost, sourceEnabled };
  };
  return withTemporaryArchive(fill, options, (archive) => use(archive, state));
}

/** Demands the original's names, unless the options give others. */
export function verifyCopy(site: Site, archive: Archive, options: CopyOptions, user: number): Promise<VerifyResult> {
  const { source } = archive.manifest;
  const { email = source.email, displayName = source.displayName } = options;
  return aboutTarget(
    options,
    verifyArchive(site, archive, { ...targetSideOf(options), email, displayName, user }, false),
  );
}

/** Export, import and verify, through a temporary archive. */
export async function copyUser(sites: Sites, options: CopyOptions & ImportHooks): Promise<CopyResult> {
  const { signal } = options;
  const target = targetSideOf(options);
  checkImportChoices(options);
  // A target that is not there should not cost a whole export.
  await aboutTarget(
    options,
    sites.target.withContext(target.context, async () => {}, signal),
  );

  return withExport(sites.source, options, async (archive, state) => {
    const imported = { ...(await aboutTarget(options, importArchive(sites.target, archive, target))), ...state };
    if (imported.userId === undefined) return imported;
    try {
      return { ...imported, verification: await verifyCopy(sites.target, archive, options, imported.userId) };
    } catch (cause) {
      const arrived = `"${imported.login}" is imported as user ${imported.userId} of context ${imported.contextId}, but not verified`;
      const next = 'Export the user and run verify before you delete the original.';
      if (signal?.aborted) throw new InterruptedError('interrupted', `Interrupted. ${arrived}. ${next}`, { cause });
      throw new FailureError('copy-unverified', `${arrived}: ${messageOf(cause)} ${next}`, { cause });
    }
  });
}
