import type { Archive } from '#archive';
import { RefusalError } from '#errors';
import { KINDS } from '#kinds';
import type { Context, Site } from '#ox';
import { type CheckedArchive, checkArchive } from '../check/check-archive.js';
import { checkNewNames } from '../import/arrival.js';
import type { WithNotes } from '../import/notes.js';
import { withArchive } from '../io/archive-location.js';
import { meter } from '../io/meter.js';
import type { VerifyOptions } from '../options.js';
import type { VerifyResult } from '../results.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { fileTotals } from '../summary.js';
import type { Outcome } from './outcome.js';
import { checkQuestion, findSubject, type Subject } from './subject.js';
import { goneMembers, membersFound, scopeOf } from './team-scope.js';
import { absentFiles, type UnreadSides } from './unread.js';
import { compareWithCopy } from './with-copy.js';
import { compareWithSource } from './with-source.js';

type Options = Omit<VerifyOptions, 'archive'> &
  SecretOptions &
  WithNotes & {
    /** What a copy knows of the files that it has compared already. */
    readonly unread?: UnreadSides | undefined;
    /** Spares the comparison with the source, if it says yes. */
    readonly isUnchanged?: ((context: Context) => Promise<boolean>) | undefined;
  };

function refuseIfRedacted({ manifest }: Archive): void {
  if (!manifest.redacted) return;
  throw new RefusalError(
    'redacted-archive',
    'The archive is redacted, so it proves nothing about a user. Verify with the original archive.',
  );
}

/** The kinds that were excluded, and those on request of which the user had something. */
async function lackingKinds(archive: Archive): Promise<string[]> {
  const hadData = (await archive.report())
    .filter(({ code }) => code === 'kind-not-included')
    .map(({ subject }) => subject);
  return KINDS.filter(({ name }) => !Object.hasOwn(archive.manifest.kinds, name))
    .filter(({ name, carried }) => carried === 'by-default' || hadData.includes(name))
    .map(({ name }) => name);
}

function strangerOutcome({ manifest: { source } }: Archive, { user }: Subject): Outcome {
  const message =
    `"${user.login}" (user ${user.id}) is another account: neither the archive's "${source.login}" ` +
    `(user ${source.userId} in context ${source.contextId}) nor a copy of that user`;
  const difference = { change: 'changed', kind: 'user', table: 'user', item: `account ${user.id}`, message } as const;
  return { rows: 0, differences: [difference], truncated: false, accepted: [], warnings: [] };
}

function unchangedOutcome({ tables }: CheckedArchive): Outcome {
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  return { rows, differences: [], truncated: false, accepted: [], warnings: [] };
}

async function compare(
  context: Context,
  checked: CheckedArchive,
  subject: Subject,
  options: Options,
): Promise<Outcome> {
  if (subject.unrelated) return strangerOutcome(checked.archive, subject);
  if (subject.gone.length > 0)
    return { rows: 0, differences: goneMembers(subject), truncated: false, accepted: [], warnings: [] };
  if (subject.side === 'source' && (await options.isUnchanged?.(context))) return unchangedOutcome(checked);
  const found = await scopeOf(context, checked, subject);
  const onBytes = meter(options, 'verify', 'compare', 'bytes', fileTotals(checked.archive.manifest).bytes);
  const { signal, unread } = options;
  return subject.side === 'source'
    ? compareWithSource(checked, found.scope, { onBytes, signal, unread: unread?.source })
    : compareWithCopy(checked, found, { onBytes, signal, unread: unread?.copy }, subject, options);
}

async function verifyIn(context: Context, checked: CheckedArchive, options: Options): Promise<VerifyResult> {
  const { archive } = checked;
  const subject = await findSubject(context, archive, options);
  const outcome = await compare(context, checked, subject, options);
  const unreadBytes = options.quick ? (options.unread?.[subject.side].bytes ?? 0) : undefined;
  return {
    equal: outcome.differences.length === 0,
    comparedAs: subject.side,
    unrelated: subject.unrelated,
    contextId: context.id,
    contextName: context.record.name,
    host: context.host,
    userId: subject.user.id,
    login: subject.user.login,
    ...(archive.manifest.otherMembers?.length && !subject.unrelated && { users: membersFound(subject) }),
    files: subject.unrelated ? 0 : fileTotals(archive.manifest).count,
    ...(unreadBytes !== undefined && { unreadBytes }),
    lackingKinds: await lackingKinds(archive),
    ...outcome,
  };
}

/** `content` can be false only where every file of the archive has just been read. */
export async function verifyArchive(
  site: Site,
  archive: Archive,
  options: Options,
  content = true,
): Promise<VerifyResult> {
  const { context: name = archive.manifest.source.contextId, signal } = options;
  refuseIfRedacted(archive);
  const checked = options.notes?.checked ?? (await checkArchive(archive, { ...options, step: 'verify', content }));
  const unread = options.unread ?? (options.quick ? await absentFiles(checked) : undefined);
  return site.withContext(
    name,
    (context) => context.inSnapshot(signal, () => verifyIn(context, checked, { ...options, unread })),
    signal,
  );
}

export async function verifyUser(site: Site, options: VerifyOptions): Promise<VerifyResult> {
  checkNewNames(options);
  checkQuestion(options);
  return withArchive(options, (archive) => verifyArchive(site, archive, options));
}
