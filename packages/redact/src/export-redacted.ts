import type { ExportOptions, ExportResult } from '#move';
import { chooseKinds, writeUser } from '#move/export';
import type { Site } from '#ox';
import { writeRedacted } from './write-redacted.js';

/** Writes a redacted archive straight from the source, without reading any file's content. */
export function exportRedacted(site: Site, options: ExportOptions): Promise<ExportResult> {
  chooseKinds(options);
  return writeRedacted(options, (writer) => writeUser(site, writer, options, false));
}
