import type { Archive, Manifest } from '#archive';
import { RefusalError } from '#errors';
import type { Arrival, Kind } from '#model';
import { Report, Scope } from '#model';
import type { Context, Site } from '#ox';
import { tablesIn } from '../check/archived-tables.js';
import { type CheckedArchive, checkArchive } from '../check/check-archive.js';
import { describeSource } from '../export/describe-source.js';
import { checkNewNames, plannedArrival, reportNewNames } from '../import/arrival.js';
import { type Landing, landingOf } from '../import/landing.js';
import { arrivalMapper } from '../import/renumbering.js';
import { withArchive } from '../io/archive-location.js';
import { meter } from '../io/meter.js';
import type { VerifyOptions } from '../options.js';
import { requireUser } from '../preconditions.js';
import type { Difference, VerifyResult } from '../results.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { PasswordPlan } from '../secrets/password-plan.js';
import { fileTotals } from '../summary.js';
import { type Alignment, align } from './alignment.js';
import { archiveSide } from './archive-side.js';
import { compareAll, type Findings, MAX_DIFFERENCES, type Sides } from './compare-all.js';
import { describeDifferences, type RawDifference } from './differences.js';
import { copySide, type Reading, sourceSide } from './installation-sides.js';

type Options = Omit<VerifyOptions, 'archive'> & SecretOptions;

const UNJUDGED_PASSWORD =
  '. If the import re-encrypted this password, verify can tell only with both configuration directories: ' +
  'repeat it with --source-ox-config and --ox-config.';

interface Outcome extends Findings {
  readonly sides: Sides;
  readonly lapses: readonly Difference[];
  readonly passwords?: PasswordPlan;
}

async function compareWithSource(
  checked: CheckedArchive,
  landings: readonly Landing[],
  reading: Reading,
): Promise<Outcome> {
  const { archive } = checked;
  const leftUnifiedQuota = (await archive.report()).some(({ code }) => code === 'unified-quota-switch');
  const sides = {
    expected: await archiveSide(checked, () => (row) => row),
    actual: sourceSide(reading, archive.manifest.source, leftUnifiedQuota),
    arrival: undefined,
  };
  return { ...(await compareAll(landings, reading.scope.schema, sides)), sides, lapses: [] };
}

async function compareWithCopy(
  checked: CheckedArchive,
  landings: readonly Landing[],
  reading: Reading,
  arrival: Arrival,
  options: Options,
): Promise<Outcome> {
  const { scope } = reading;
  const passwords = await PasswordPlan.make(checked, landings, scope.context, options);
  const [wrongSecret] = passwords.obstacles;
  if (wrongSecret) throw new RefusalError(wrongSecret.code, wrongSecret.message);
  const secret = await passwords.forUser(scope.user);
  const actual = await copySide(reading);
  const compare = async ({ references }: Alignment) => {
    const expected = await archiveSide(
      checked,
      (table) => arrivalMapper(table, references, arrival, new Report()),
      references,
    );
    const sides = { expected, actual, arrival };
    return { ...(await compareAll(landings, scope.schema, sides)), sides };
  };
  const quick = await align(checked, landings, scope, arrival, secret, false);
  let outcome = await compare(quick);
  if (outcome.differences.length > 0) {
    const careful = await align(checked, landings, scope, arrival, secret, true);
    const second = careful.signature === quick.signature ? outcome : await compare(careful);
    if (second.differences.length < outcome.differences.length) outcome = second;
  }
  reportNewNames(arrival, outcome.accepted);
  passwords.announce(outcome.accepted);

  const lapses: Difference[] = [];
  const target = { context: scope.context, arrival, report: outcome.accepted };
  for (const kind of checked.kinds) {
    for (const { table, item, message } of (await kind.audit?.(target, scope)) ?? []) {
      lapses.push({ change: 'changed', kind: kind.name, table, item, message: `${kind.name}: ${message}` });
    }
  }
  return { ...outcome, lapses, passwords };
}

/** Names that are not given are taken from the copy. They are repeated in several rows, which must all agree. */
async function arrivalOf(
  checked: CheckedArchive,
  landings: readonly Landing[],
  scope: Scope<Kind>,
  found: Manifest['source'],
  options: Options,
): Promise<Arrival> {
  let filestore: number | undefined;
  await scope.each(
    'user',
    { id: scope.user },
    ['filestore_id'],
    (user) => (filestore = user.filestore_id || undefined),
  );
  const choices = {
    login: found.login || undefined,
    email: options.email ?? found.email,
    displayName: options.displayName ?? found.displayName,
    filestore,
  };
  return {
    ...(await plannedArrival(checked.archive.manifest, scope.context, landings, choices)),
    userId: scope.user,
    facts: checked.facts,
  };
}

async function verifyIn(context: Context, checked: CheckedArchive, options: Options): Promise<VerifyResult> {
  const { manifest } = checked.archive;
  const user = await requireUser(context, options.user);
  const scope = new Scope(context, await context.schema(), user.id, checked.kinds);
  const found = await describeSource(scope, user.login);
  const isSource = found.installation === manifest.source.installation && user.id === manifest.source.userId;
  const landings = tablesIn(manifest).map((table) => landingOf(table, scope.schema, isSource ? {} : options));
  const files = fileTotals(manifest);
  const reading = {
    scope,
    signal: options.signal,
    onBytes: meter(options, 'verify', 'compare', 'bytes', files.bytes),
  };

  const { differences, accepted, sides, lapses, passwords } = isSource
    ? await compareWithSource(checked, landings, reading)
    : await compareWithCopy(
        checked,
        landings,
        reading,
        await arrivalOf(checked, landings, scope, found, options),
        options,
      );
  const described = await describeDifferences(differences.slice(0, MAX_DIFFERENCES), landings, [
    sides.actual,
    sides.expected,
  ]);
  const explained = described.map((difference, index) => {
    const { field, row } = differences[index] as RawDifference;
    const isUnjudged = field && passwords?.cannotJudge(row[field.name]);
    return isUnjudged ? { ...difference, message: difference.message + UNJUDGED_PASSWORD } : difference;
  });
  return {
    equal: differences.length + lapses.length === 0,
    comparedAs: isSource ? 'source' : 'copy',
    contextId: context.id,
    userId: user.id,
    login: user.login,
    rows: landings.reduce((sum, { rows, written }) => sum + (written ? rows : 0), 0),
    files: files.count,
    differences: [...explained, ...lapses],
    truncated: differences.length > MAX_DIFFERENCES,
    accepted: accepted.items,
  };
}

/** `content` can be false only where every file of the archive has just been read. */
export async function verifyArchive(
  site: Site,
  archive: Archive,
  options: Options,
  content = true,
): Promise<VerifyResult> {
  if (archive.manifest.redacted) {
    throw new RefusalError(
      'redacted-archive',
      'The archive is redacted, so it proves nothing about a user. Verify with the original archive.',
    );
  }
  const checked = await checkArchive(archive, { ...options, step: 'verify', content });
  const verify = (context: Context) => context.inSnapshot(options.signal, () => verifyIn(context, checked, options));
  return site.withContext(options.context, verify, options.signal);
}

export async function verifyUser(site: Site, options: VerifyOptions): Promise<VerifyResult> {
  checkNewNames(options);
  return withArchive(options, (archive) => verifyArchive(site, archive, options));
}
