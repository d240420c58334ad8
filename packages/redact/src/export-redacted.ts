import { CaseLog } from '#archive';
import type { ExportOptions, ExportResult } from '#move';
import { chooseKinds, type WrittenUser, writeUser } from '#move/export';
import { deliverCases } from '#move/report';
import type { Site } from '#ox';
import { writeRedacted } from './write-redacted.js';

/** Writes a redacted archive straight from the source, without reading any file's content. */
export async function exportRedacted(site: Site, options: ExportOptions): Promise<ExportResult> {
  chooseKinds(options);
  return CaseLog.use(async (cases) => {
    let written: WrittenUser | undefined;
    const result = await writeRedacted(options, async (writer) => {
      // What is shown of a redacted export may go into the ticket too, so the caller gets redacted cases.
      writer.onCase = options.onCases && ((found) => cases.add(found));
      written = await writeUser(site, writer, { ...options, onCases: undefined }, false);
      return written;
    });
    await deliverCases(result.report, cases.read(), options, { ...result, otherMembers: result.users?.slice(1) });
    return { ...result, ...written?.state };
  });
}
