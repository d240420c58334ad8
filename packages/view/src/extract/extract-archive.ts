import type { Archive, ArchivedBlob } from '#archive';
import { RefusalError } from '#errors';
import { concurrently, meter } from '#move';
import { type CheckedArchive, checkArchive, fileTotals, requireContent, withArchive } from '#move/validate';
import { folderList } from '../inspect/folder-list.js';
import { extractAddressBooks } from './address-books.js';
import { Attachments } from './attachments.js';
import { extractCalendars } from './calendars.js';
import type { ExtractOptions, ExtractResult } from './contracts.js';
import { extractDrive } from './drive-files.js';
import { Extraction } from './extraction.js';
import { NO_FORMAT } from './findings.js';
import { type Output, withOutput } from './output-directory.js';
import { extractTaskLists } from './task-lists.js';

const REPORT_FILE = 'extract-report.json';
const FILES_AT_ONCE = 8;

/** The output comes first, so that a refusal does not wait for a download or a decryption. */
export function extractArchive(options: ExtractOptions): Promise<ExtractResult> {
  return withOutput(options, (output) => withArchive(options, (archive) => extract(archive, output, options)));
}

async function extract(archive: Archive, output: Output, options: ExtractOptions): Promise<ExtractResult> {
  if (archive.manifest.redacted) {
    throw new RefusalError(
      'redacted-archive',
      'The archive is redacted, and holds no real names or content. Extract the original.',
    );
  }
  await requireContent(archive);
  const checked = await checkArchive(archive, { ...options, step: 'extract', content: false });
  const extraction = new Extraction(
    archive,
    output,
    await folderList(archive),
    meter(options, 'extract', 'rows', 'rows'),
  );
  try {
    const attachments = await Attachments.read(extraction);
    await extractAddressBooks(extraction, attachments, options.vcardVersion);
    await extractCalendars(extraction, attachments);
    await extractTaskLists(extraction, attachments);
    await attachments.finish();
    await extractDrive(extraction, options.versions === true);
  } finally {
    extraction.close();
  }
  await writeStoredFiles(extraction, options);
  reportUnread(extraction, checked);

  const report = extraction.report.items;
  await output.text(REPORT_FILE, [
    JSON.stringify({ extract: report, export: await archive.report() }, undefined, 2),
    '\n',
  ]);
  const team = extraction.members.size > 1 && { users: [...extraction.members.values()] };
  return { source: archive.manifest.source, ...team, ...output.written, items: extraction.counts, report };
}

/** A file without a destination is read too: success then means that the whole archive is sound. */
async function writeStoredFiles({ archive, output, destinations }: Extraction, options: ExtractOptions): Promise<void> {
  const advance = meter(options, 'extract', 'files', 'bytes', fileTotals(archive.manifest).bytes);
  async function* content(blob: ArchivedBlob, stop: AbortSignal): AsyncGenerator<Buffer> {
    for await (const chunk of blob.open()) {
      stop.throwIfAborted();
      yield chunk;
      advance(chunk.length);
    }
  }
  await concurrently(archive.blobs(), FILES_AT_ONCE, options.signal, async (blob, stop) => {
    const destination = destinations.get(blob.number);
    if (destination) await output.file(destination.path, content(blob, stop), destination.modified);
    else for await (const _ of content(blob, stop));
  });
}

function reportUnread(extraction: Extraction, { tables }: CheckedArchive): void {
  for (const { kind, table, rows } of tables) {
    if (!extraction.hasRead(kind.name, table.name))
      extraction.report.add(NO_FORMAT, kind.name, { detail: table.about.noun }, rows);
  }
}
