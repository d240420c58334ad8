import { checkArchive } from '../check/check-archive.js';
import { withArchive } from '../io/archive-location.js';
import type { ArchiveInputOptions } from '../options.js';
import type { ArchiveSummary } from '../results.js';
import { summarize } from '../summary.js';

export function validateArchive(options: ArchiveInputOptions): Promise<ArchiveSummary> {
  return withArchive(options, async (archive) => {
    await checkArchive(archive, { ...options, step: 'validate', content: true });
    return summarize(archive.manifest, await archive.report());
  });
}
