import type { ExportOptions, ExportResult } from '#move';
import { chooseKinds, type WrittenUser, writeUser } from '#move/export';
import type { Site } from '#ox';
import { writeRedacted } from './write-redacted.js';

/** Writes a redacted archive straight from the source, without reading any file's content. */
export async function exportRedacted(site: Site, options: ExportOptions): Promise<ExportResult> {
  chooseKinds(options);
  let written: WrittenUser | undefined;
  const result = await writeRedacted(options, async (writer) => {
    written = await writeUser(site, writer, options, false);
    return written;
  });
  return { ...result, ...written?.state };
}
