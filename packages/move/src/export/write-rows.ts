import type { ArchiveWriter, Manifest, ManifestHead } from '#archive';
import { FailureError, RefusalError } from '#errors';
import type { Kind, Source } from '#model';
import { ProblemList } from '../check/problem-list.js';
import { meter } from '../io/meter.js';
import type { ExportOptions } from '../options.js';
import { noteSourceSecret } from '../secrets/source-secret.js';
import { requireFilesAreLost } from '../stores/evidence.js';
import type { Who } from './describe-source.js';
import type { FileQueue } from './file-queue.js';
import { INCONSISTENT } from './findings.js';
import { SourceRows } from './source-rows.js';

type Options = Omit<ExportOptions, 'output'>;
type KindTotals = Record<string, { version: number; files: { count: number; bytes: number } }>;

async function writeTables(
  writer: ArchiveWriter,
  source: Source<Kind>,
  rows: SourceRows,
  queue: FileQueue,
  options: Options,
) {
  const { scope } = source;
  const totals: KindTotals = Object.fromEntries(
    scope.kinds.map(({ name, version }) => [name, { version, files: { count: 0, bytes: 0 } }]),
  );
  const advance = meter(options, 'export', 'rows', 'rows');
  for (const ofKind of rows.tables) {
    const { kind, table } = ofKind;
    const columns = scope.schema.tables.get(table.name);
    const check = rows.closure.begin(ofKind, columns ?? new Set(), { mapped: true });
    const before = { count: queue.count, bytes: queue.bytes };
    async function* batches() {
      let line = 0;
      for await (const batch of rows.read(table)) {
        await queue.add(batch.files);
        for (const row of batch.rows) check.row(row, ++line);
        advance(batch.rows.length);
        if (batch.rows.length > 0) yield batch.rows;
      }
    }
    if (columns) {
      const types = Object.fromEntries([...columns].map(([name, { type }]) => [name, type.sql]));
      await writer.addRows(kind.name, table.name, types, batches());
    }
    check.end();
    const { files } = totals[kind.name] as KindTotals[string];
    files.count += queue.count - before.count;
    files.bytes += queue.bytes - before.bytes;
  }
  rows.closure.finish();
  return totals;
}

function refuseIfIncomplete(who: Manifest['source'], { missing }: SourceRows, faults: ProblemList, options: Options) {
  const user = `user "${who.login}" in context ${who.contextId}`;
  if (faults.count > 0 && !options.redact) {
    const message = `The data of ${user} is inconsistent, and no import would take it: ${faults.summary} Repair it in the source, or show it to support with --redact.`;
    throw new RefusalError('source-inconsistent', message, { problems: faults.listed });
  }
  if (missing.length > 0) {
    const files = missing.length === 1 ? '1 stored file' : `${missing.length} stored files`;
    throw new FailureError(
      'file-missing',
      `The filestore is missing ${files} of ${user}, such as ${missing[0]?.message}. ` +
        'Check that it is mounted, and --filestore-path. Then restore them, or go on without them with --skip-missing-files.',
      { problems: missing },
    );
  }
}

/** Writes every table, and queues the files that the rows name. Throws if no import would take the result. */
export async function writeRows(
  writer: ArchiveWriter,
  source: Source<Kind>,
  who: Who,
  queue: FileQueue,
  options: Options,
): Promise<ManifestHead['kinds']> {
  const faults = new ProblemList();
  const rows = new SourceRows(source, who, faults.add, options.signal);
  const kinds = await writeTables(writer, source, rows, queue, options);
  refuseIfIncomplete(who.source, rows, faults, options);
  for (const store of rows.incomplete) await requireFilesAreLost(source.scope.context, store);
  source.report.add(INCONSISTENT, 'user', undefined, faults.count);
  if (rows.hasStoredPasswords) await noteSourceSecret(options.installation, source.report);
  return kinds;
}
