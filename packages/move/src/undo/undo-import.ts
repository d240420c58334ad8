import type { Archive } from '#archive';
import { RefusalError } from '#errors';
import type { Site } from '#ox';
import { withArchive } from '../io/archive-location.js';
import { verifyArchive } from '../verify/verify-user.js';
import type { Compare } from './changes.js';
import type { UndoOptions, UndoResult } from './contracts.js';
import { findImport } from './members.js';
import { takeBack } from './take-back.js';

function comparisonWith(site: Site, archive: Archive, options: UndoOptions): Compare {
  return async ({ user, marker }) => {
    if (archive.manifest.redacted) {
      const message = 'The archive is redacted, so it cannot show whether the copy has changed. Add --force.';
      throw new RefusalError('redacted-archive', message);
    }
    const question = { ...options, context: marker.contextId, user: user.id, side: 'copy' } as const;
    return { verification: await verifyArchive(site, archive, question), kinds: Object.keys(archive.manifest.kinds) };
  };
}

export function undoImport(site: Site, options: UndoOptions): Promise<UndoResult> {
  return withArchive(options, (archive) =>
    site.withContext(
      options.context,
      async (context) => {
        const importId = await findImport(context, archive.manifest, options);
        return takeBack(site, context, importId, comparisonWith(site, archive, options), options);
      },
      options.signal,
    ),
  );
}
