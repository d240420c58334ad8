import { type ArchiveEnding, type ReportItem, resolveLimits } from '#archive';
import type { ExportResult, RedactOptions } from '#move';
import { createArchive, summarize } from '#move/validate';
import { Masking } from './masking.js';
import { refuseSamePlace, withPseudonymMap } from './pseudonym-map.js';
import { RedactingWriter } from './redacting-writer.js';

/** Writes what `fill` describes as a redacted archive, and the map beside it. */
export async function writeRedacted(
  options: Omit<RedactOptions, 'archive'>,
  fill: (writer: RedactingWriter) => Promise<ArchiveEnding>,
): Promise<ExportResult> {
  await refuseSamePlace({ output: options.output, map: options.map });
  return withPseudonymMap(options, async (listed, saveMap) => {
    let report: readonly ReportItem[] = [];
    const { manifest, bytes } = await createArchive(options, async (plain) => {
      const writer = new RedactingWriter(plain, new Masking(listed), resolveLimits(options.limits));
      const original = await fill(writer);
      const ending = { ...writer.ending(original), amend: original.amend };
      report = ending.report;
      await saveMap();
      return ending;
    });
    return { ...summarize(manifest, report), bytes };
  });
}
