import { FailureError } from '#errors';
import type { CleanupResult } from '#move';
import { formatCount } from '../output/format.js';

export function cleanupLines({ dryRun, imports }: CleanupResult): string[] {
  if (imports.length === 0) return ['Nothing to clean up.'];
  return [
    ...imports.flatMap(({ outcome, message, journal }) => [`${outcome}: ${message}`, `  Journal: ${journal}`]),
    ...(dryRun ? ['Dry run: nothing was changed.'] : []),
  ];
}

export function cleanupError({ imports }: CleanupResult): FailureError | undefined {
  const failed = imports.filter(({ outcome }) => outcome === 'failed' || outcome === 'other-installation').length;
  if (failed === 0) return undefined;
  const message = `${formatCount(failed, 'import')} could not be settled. Remove the cause and run cleanup again.`;
  return new FailureError('cleanup-failed', message);
}
