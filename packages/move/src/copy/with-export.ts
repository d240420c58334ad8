import { stat } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { type Archive, readArchive, withTemporaryArchive } from '#archive';
import type { Site } from '#ox';
import { exportUser } from '../export/export-user.js';
import { createArchive } from '../io/archive-location.js';
import { isObjectUrl } from '../io/object-url.js';
import type { CopyOptions } from '../options.js';
import { rewordError, sourceWording } from './advice.js';
import type { Exported } from './originals.js';

/** Whether the copy can work from the archive that it keeps. To read any other, it would need a key or a download. */
async function isPlainFile(path: string, { encryption }: CopyOptions): Promise<boolean> {
  if (encryption || isObjectUrl(path)) return false;
  return (await stat(path).catch(() => undefined))?.isFile() ?? true;
}

/** Throws what writing the archive would throw at its start, and leaves nothing. */
async function checkOutput(output: string, options: CopyOptions): Promise<void> {
  const opened = new Error('The output can be opened.');
  await createArchive({ ...options, output }, () => Promise.reject(opened)).catch((error) => {
    if (error !== opened) throw error;
  });
}

/** Exports the original, and lends `use` the archive with all content: the one to keep, or else a temporary file that has no name. */
export async function withExport<T>(
  site: Site,
  options: CopyOptions,
  use: (exported: Exported) => Promise<T>,
): Promise<T> {
  const { limits, signal, keepArchive, dryRun } = options;
  if (dryRun && keepArchive !== undefined) await checkOutput(keepArchive, options);
  const kept = dryRun ? undefined : keepArchive;

  let state: Exported['state'] = {};
  const exportTo = async (place: { output: string | Writable; plainCopy?: Writable; encryption?: undefined }) => {
    // The import delivers the archive's cases.
    const original = { ...options, ...place, context: options.fromContext, onCases: undefined };
    const { sourceHost, sourceEnabled } = await exportUser(site, original).catch((error) => {
      throw rewordError(error, sourceWording);
    });
    state = { sourceHost, sourceEnabled, ...(kept !== undefined && { keptArchive: kept }) };
  };
  const lend = (archive: Archive) => use({ archive, state });

  if (kept !== undefined && (await isPlainFile(kept, options))) {
    await exportTo({ output: kept });
    return readArchive(kept, { limits, signal }, lend);
  }
  const fill = (temporary: Writable) =>
    exportTo(
      kept === undefined ? { output: temporary, encryption: undefined } : { output: kept, plainCopy: temporary },
    );
  return withTemporaryArchive(fill, { limits, signal }, lend);
}
