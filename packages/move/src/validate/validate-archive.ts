import { requireContent } from '../ahead/bases.js';
import type { BaseOptions } from '../ahead/options.js';
import { checkArchive } from '../check/check-archive.js';
import { withArchive } from '../io/archive-location.js';
import type { ArchiveInputOptions } from '../options.js';
import type { ArchiveSummary } from '../results.js';
import { summarize } from '../summary.js';

export function validateArchive(options: ArchiveInputOptions & BaseOptions): Promise<ArchiveSummary> {
  return withArchive(options, async (archive) => {
    await checkArchive(archive, { ...options, step: 'validate', content: true });
    if ([options.base ?? []].flat().length > 0) await requireContent(archive);
    return summarize(archive.manifest, await archive.report());
  });
}
