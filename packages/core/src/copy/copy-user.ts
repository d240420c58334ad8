import { withTemporaryArchive } from '../../../archive/src/index.js';
import { FailureError, InterruptedError, messageOf } from '../../../errors/src/index.js';
import { withInstallation } from '../../../ox/src/index.js';
import { exportUser } from '../export/export-user.js';
import { checkNewNames } from '../import/arrival.js';
import { type ImportHooks, importArchive } from '../import/import-user.js';
import type { CopyOptions } from '../options.js';
import type { CopyResult } from '../results.js';
import { verifyArchive } from '../verify/verify-user.js';

/** The options of a copy's import and verify, which work on the target and yet need the source's secrets. */
export function targetSideOf<Options extends CopyOptions>(options: Options) {
  return {
    ...options,
    installation: options.toInstallation ?? options.installation,
    context: options.toContext,
    sourceInstallation: options.installation ?? {},
  };
}

/** Export, import and verify, through an archive in a temporary file that has no name. */
export async function copyUser(options: CopyOptions & ImportHooks): Promise<CopyResult> {
  const { signal } = options;
  const target = targetSideOf(options);
  checkNewNames(options);
  // A target that is not there should not cost a whole export.
  await withInstallation(
    target.installation,
    (installation) => installation.withContext(target.context, async () => {}),
    signal,
  );

  return withTemporaryArchive(
    (output) => exportUser({ ...options, context: options.fromContext, output }),
    options,
    async (archive) => {
      const { source } = archive.manifest;
      const imported = { ...(await importArchive(archive, target)), source };
      if (imported.userId === undefined) return imported;
      const names = { email: options.email ?? source.email, displayName: options.displayName ?? source.displayName };
      try {
        return {
          ...imported,
          verification: await verifyArchive(archive, { ...target, ...names, user: imported.userId }, false),
        };
      } catch (cause) {
        const arrived = `"${imported.login}" is imported as user ${imported.userId} of context ${imported.contextId}, but not verified`;
        const next = 'Export the user and run verify before you delete the original.';
        if (signal?.aborted) throw new InterruptedError('interrupted', `Interrupted. ${arrived}. ${next}`, { cause });
        throw new FailureError('copy-unverified', `${arrived}: ${messageOf(cause)} ${next}`, { cause });
      }
    },
  );
}
