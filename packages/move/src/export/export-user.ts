import type { ArchiveEnding, ArchiveWriter, Manifest, ReportItem } from '#archive';
import { codeOf, FailureError, RefusalError, UsageError } from '#errors';
import type { Kind, Source } from '#model';
import { note, Report, Scope } from '#model';
import type { Context, Site } from '#ox';
import { ProblemList } from '../check/problem-list.js';
import { createArchive } from '../io/archive-location.js';
import { meter } from '../io/meter.js';
import type { ExportOptions } from '../options.js';
import { refuseDuringSchemaUpdate, requireUser } from '../preconditions.js';
import type { ExportResult } from '../results.js';
import { noteSourceSecret } from '../secrets/source-secret.js';
import { summarize } from '../summary.js';
import { toolVersion } from '../version.js';
import { chooseKinds } from './choose-kinds.js';
import { describeSource } from './describe-source.js';
import { FileQueue } from './file-queue.js';
import { reportLeftBehind } from './left-behind.js';
import { SourceRows } from './source-rows.js';

type Options = Omit<ExportOptions, 'output'>;
type KindTotals = Record<string, { version: number; files: { count: number; bytes: number } }>;

const INCONSISTENT = note(
  'source-inconsistent',
  "The user's data is inconsistent, so only a redacted export takes it. Validate the archive to see the faults.",
);

async function writeRows(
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
        'Restore them, check --filestore-path, or go on without them with --skip-missing-files.',
      { problems: missing },
    );
  }
}

/** Everything that needs the database happens in one snapshot, which ends before the first file is read. */
async function snapshotRows(
  writer: ArchiveWriter,
  context: Context,
  queue: FileQueue,
  report: Report,
  options: Options,
) {
  await refuseDuringSchemaUpdate(context);
  const user = await requireUser(context, options.user);
  const scope = new Scope(context, await context.schema(), user.id, chooseKinds(options));
  const source: Source<Kind> = { scope, report, choices: options };
  for (const kind of scope.kinds) {
    await kind.admit?.(source).catch((error) => {
      if (!options.redact || codeOf(error) !== 'installation-inconsistent') throw error;
    });
  }

  const who = await describeSource(scope, user.login);
  const faults = new ProblemList();
  const rows = new SourceRows(source, who, faults.add, options.signal);
  const kinds = await writeRows(writer, source, rows, queue, options);
  refuseIfIncomplete(who, rows, faults, options);
  report.add(INCONSISTENT, 'user', undefined, faults.count);
  await reportLeftBehind(source);
  if (rows.hasStoredPasswords) await noteSourceSecret(options.installation, report);
  return { source: who, kinds };
}

/** Fills an archive with a user. Without `content`, files are given by their size alone and never read. */
export function writeUser(site: Site, writer: ArchiveWriter, options: Options, content = true): Promise<ArchiveEnding> {
  const { signal } = options;
  const report = new Report();
  const write = async (context: Context, queue: FileQueue) => {
    const head = await context.inSnapshot(signal, () => snapshotRows(writer, context, queue, report, options));
    const advance = meter(options, 'export', 'files', 'bytes', queue.bytes);
    await writer.addBlobs(content ? queue.contents(advance, signal) : queue.sizes());
    return { head: { ...head, toolVersion: toolVersion(), redacted: !content }, report: report.items };
  };
  return site.withContext(
    options.context,
    (context) => FileQueue.use(report, (queue) => write(context, queue)),
    signal,
  );
}

export async function exportUser(site: Site, options: ExportOptions): Promise<ExportResult> {
  // A wrong kind is wrong usage, whatever else is.
  chooseKinds(options);
  if (options.map !== undefined)
    throw new UsageError('missing-option', '--map lists the pseudonyms of a redacted archive. Add --redact.');
  let report: readonly ReportItem[] = [];
  const { manifest, bytes } = await createArchive(options, async (writer) => {
    const ending = await writeUser(site, writer, options);
    report = ending.report;
    return ending;
  });
  return { ...summarize(manifest, report), bytes };
}
