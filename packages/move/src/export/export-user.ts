import { Writable } from 'node:stream';
import type { ArchiveEnding, ArchiveWriter } from '#archive';
import { codeOf, UsageError } from '#errors';
import { type Kind, type Report, Scope, type Source } from '#model';
import type { Context, Site } from '#ox';
import { omissionSince, refuseToReplaceBase } from '../ahead/since.js';
import { createArchive } from '../io/archive-location.js';
import { meter } from '../io/meter.js';
import type { DryExportOptions, ExportOptions } from '../options.js';
import { refuseDuringSchemaUpdate } from '../preconditions.js';
import { deliverCases } from '../report/deliver-cases.js';
import type { ExportResult, SourceState } from '../results.js';
import { summarize } from '../summary.js';
import { toolVersion } from '../version.js';
import { chooseKinds } from './choose-kinds.js';
import { checkMemberChoice, chooseMembers } from './choose-members.js';
import { choosePublicFolders } from './choose-public-folders.js';
import { canLogIn, describeTeam, type Who } from './describe-source.js';
import { ExportCases } from './export-cases.js';
import { FileQueue } from './file-queue.js';
import { reportLeftBehind } from './left-behind.js';
import { memberSources } from './member-sources.js';
import type { Omission } from './omission.js';
import { writeRows } from './write-rows.js';

type Options = Omit<ExportOptions, 'output'>;

export interface WrittenUser extends ArchiveEnding {
  readonly state: SourceState;
  readonly scope: Scope;
}

/** What the stages of one export share. */
export interface Run {
  readonly context: Context;
  readonly writer: ArchiveWriter;
  readonly queue: FileQueue;
  readonly cases: ExportCases;
  readonly omission: Omission | undefined;
  readonly options: Options;
}

/** Finds the users, and throws if the context or a kind does not let them be exported. */
async function admit(context: Context, report: Report, options: Options) {
  await refuseDuringSchemaUpdate(context);
  checkMemberChoice(options);
  const users = await chooseMembers(context, options);
  const team = { users: users.map(({ id }) => id), publicFolders: await choosePublicFolders(context, options) };
  const kinds = chooseKinds(options, users.length > 1 || team.publicFolders.length > 0);
  const scope = new Scope(context, await context.schema(), team, kinds);
  const source: Source<Kind> = { scope, report, choices: options };
  for (const member of memberSources(source)) {
    for (const kind of scope.kinds) {
      await kind.admit?.(member).catch((error) => {
        if (!options.redact || codeOf(error) !== 'installation-inconsistent') throw error;
      });
    }
  }
  return { source, who: await describeTeam(scope, users) };
}

/** All that has to see the database at one moment. The snapshot ends before the first file is read. */
async function readSnapshot({ context, writer, queue, cases, omission, options }: Run) {
  const { source, who } = await admit(context, cases.report, options);
  await omission?.admit?.(who, context);
  const kinds = await writeRows(writer, source, who, queue, options);
  await reportLeftBehind(source);
  await cases.lookUpNames(source.scope);
  const state = { sourceHost: context.host, sourceEnabled: await canLogIn(source.scope) };
  return { scope: source.scope, head: { ...who, kinds }, state };
}

async function writeFiles({ writer, queue, options }: Run, content: boolean): Promise<void> {
  const advance = meter(options, 'export', 'files', 'bytes', content ? queue.contentBytes : queue.bytes);
  await writer.addBlobs(content ? queue.contents(advance, options.signal) : queue.sizes());
}

async function writeCases({ writer, cases, options }: Run, scope: Scope, who: Who): Promise<void> {
  await cases.lookUpLateNames(scope);
  await writer.addCases(cases.read());
  await deliverCases(cases.report.items, cases.read(), options, who);
}

export async function write(run: Run, content: boolean): Promise<WrittenUser> {
  const { scope, head, state } = await run.context.inSnapshot(run.options.signal, () => readSnapshot(run));
  await writeFiles(run, content);
  await writeCases(run, scope, head);
  return {
    head: { ...head, toolVersion: toolVersion(), redacted: !content },
    report: run.cases.report.items,
    state,
    scope,
  };
}

/** Opens all that an export needs but its writer. The source's stores stay open for as long as `use` runs. */
export function withRun<T>(
  site: Site,
  options: Options,
  omission: Omission | undefined,
  use: (run: Omit<Run, 'writer'>) => Promise<T>,
): Promise<T> {
  const inContext = (context: Context) =>
    ExportCases.use((cases) =>
      FileQueue.use(cases.report, omission, (queue) => use({ context, queue, cases, omission, options })),
    );
  return site.withContext(options.context, inContext, options.signal);
}

/** Fills an archive with a user. Without `content`, files are given by their size alone and never read. */
export async function writeUser(
  site: Site,
  writer: ArchiveWriter,
  options: Options,
  content = true,
): Promise<WrittenUser> {
  return withRun(site, options, await omissionSince(options), (run) => write({ ...run, writer }, content));
}

async function exportTo(site: Site, options: ExportOptions, content: boolean): Promise<ExportResult> {
  // A wrong kind is wrong usage, whatever else is.
  chooseKinds(options);
  if (options.map !== undefined && !options.redact)
    throw new UsageError('missing-option', '--map lists the pseudonyms of a redacted archive. Add --redact.');
  if (options.since !== undefined && options.redact)
    throw new UsageError(
      'conflicting-options',
      'A redacted archive has no content, so --since has nothing to leave out.',
    );
  await refuseToReplaceBase(options);
  let written: WrittenUser | undefined;
  const { manifest, bytes } = await createArchive(options, async (writer) => {
    written = await writeUser(site, writer, options, content);
    return written;
  });
  return { ...summarize(manifest, written?.report ?? []), ...written?.state, bytes };
}

export function exportUser(site: Site, options: ExportOptions): Promise<ExportResult> {
  return exportTo(site, options, true);
}

/** The whole export but for the files' content, into nowhere. So it meets every refusal and limit of a real one. */
export async function rehearseExport(site: Site, options: DryExportOptions): Promise<ExportResult> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const result = await exportTo(site, { ...options, output, encryption: undefined }, false);
  return { ...result, redacted: options.redact ?? false, bytes: 0, dryRun: true };
}
