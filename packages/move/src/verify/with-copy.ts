import { RefusalError } from '#errors';
import {
  type Arrival,
  type Kind,
  type Lapse,
  Report,
  type Scope,
  type Target,
  type TeamRecord,
  targetsOf,
} from '#model';
import { tablesIn } from '../check/archived-tables.js';
import type { CheckedArchive } from '../check/check-archive.js';
import { stateDirectory } from '../cleanup/journal.js';
import { describeSource } from '../export/describe-source.js';
import { arriving, planArrivals, reportNewNames } from '../import/arrival.js';
import { type Landing, landingOf } from '../import/landing.js';
import type { WithNotes } from '../import/notes.js';
import { arrivalMapper } from '../import/renumbering.js';
import { USER_IDS } from '../import/reserve-ids.js';
import { reportTimeZones, timeZoneObstacles } from '../import/time-zones.js';
import { Merged } from '../merge/merged.js';
import { readReceipt } from '../merge/receipt.js';
import type { MemberNames, VerifyOptions } from '../options.js';
import type { Difference } from '../results.js';
import type { SecretOptions } from '../secrets/configurations.js';
import { PasswordPlan } from '../secrets/password-plan.js';
import { type Alignment, align } from './alignment.js';
import { archiveSide } from './archive-side.js';
import { compareAll, type Findings } from './compare-all.js';
import { type CopySide, copySide } from './copy-side.js';
import { sequenceLapses, usageLapses } from './counters.js';
import { compareMergedRows } from './merged-rows.js';
import { type Outcome, outcomeOf } from './outcome.js';
import type { Reading } from './side.js';
import type { FoundMember, Subject } from './subject.js';

type Options = Omit<VerifyOptions, 'archive'> & SecretOptions & WithNotes;

const UNJUDGED_PASSWORD =
  '. If the import re-encrypted this password, verify can tell only with both configuration directories: ' +
  'repeat it with --source-ox-config and --ox-config.';

/** The users and public folders of a copy, and what its import has recorded. */
interface Copy {
  readonly scope: Scope<Kind>;
  readonly record: TeamRecord;
}

/** What the copy should be, apart from its IDs. */
interface Expectation {
  readonly checked: CheckedArchive;
  readonly scope: Scope<Kind>;
  readonly landings: readonly Landing[];
  readonly arrival: Arrival;
  readonly passwords: PasswordPlan;
  /** Set if the archive went into a user who existed. */
  readonly merged: Merged | undefined;
}

/** Names come from the options, else from the marker, else from the copy, whose rows must then all agree on them. */
async function namesOf({ archived, user, marker }: FoundMember, scope: Scope, options: Options): Promise<MemberNames> {
  const names = marker?.names ?? (await describeSource(scope, user.login));
  return {
    user: archived.login,
    login: marker?.into ? names.login : user.login || undefined,
    email: options.email ?? names.email,
    displayName: options.displayName ?? names.displayName,
  };
}

async function expectationOf(
  checked: CheckedArchive,
  { scope, record }: Copy,
  { members }: Subject,
  options: Options,
): Promise<Expectation> {
  const { manifest } = checked.archive;
  const marker = members[0]?.marker;
  const dropTables = [...(options.dropTables ?? []), ...(marker?.droppedTables ?? [])];
  const landings = tablesIn(manifest).map((table) => landingOf(table, scope.schema, { dropTables }));
  const into = members.find((member) => member.marker?.into)?.marker;
  const merged = into && new Merged(await readReceipt(stateDirectory(options.stateDir), into.importId));
  const names: MemberNames[] = [];
  for (const member of members) names.push(await namesOf(member, scope, options));
  const filestores = new Map<number, number | null>();
  await scope.each('user', { id: scope.users }, ['id', 'filestore_id'], (row) =>
    filestores.set(row.id, row.filestore_id),
  );
  const planned = await planArrivals(
    manifest,
    scope.context,
    landings,
    { names, sourceOxConfig: options.sourceOxConfig },
    record,
  );
  const existing = new Map(merged?.users.map(({ userId, addresses }) => [userId, { addresses: new Set(addresses) }]));
  const arrival = arriving(
    planned.map((member, index) => {
      const userId = members[index]?.user.id ?? 0;
      return {
        ...member,
        userId,
        existing: existing.get(userId),
        filestoreId: filestores.get(userId) || member.filestoreId,
      };
    }),
    checked.facts,
  );
  const passwords = await PasswordPlan.make(checked, landings, scope.context, options);
  const [obstacle] = [...passwords.obstacles, ...timeZoneObstacles(arrival)];
  if (obstacle) throw new RefusalError(obstacle.code, obstacle.message);
  return { checked, scope, landings, arrival, passwords, merged };
}

/** A quick guess at the new IDs is right for an intact copy. For another, a careful one names the real differences. */
async function compareRows(
  { checked, scope, landings, arrival, passwords, merged }: Expectation,
  copy: CopySide,
  { unread }: Reading,
  { notes }: WithNotes,
) {
  const secret = await passwords.forTeam(arrival);
  if (merged)
    return compareMergedRows({ context: scope.context, checked, landings, arrival }, merged, secret, copy.read, unread);
  const compare = async (alignment: Alignment) => {
    const { references } = alignment;
    const mapperOf = (table: Landing['table']) => arrivalMapper(table, references, arrival, new Report());
    const expected = await archiveSide(checked, mapperOf, unread, references);
    const sides = { expected, actual: copy.read, arrival, written: notes?.written };
    return { ...(await compareAll(landings, scope.schema, sides)), sides, alignment };
  };
  const first = await compare(await align(checked, landings, scope, arrival, secret, false));
  if (first.differences.length === 0) return first;
  const careful = await align(checked, landings, scope, arrival, secret, true);
  const second = careful.signature === first.alignment.signature ? first : await compare(careful);
  return second.differences.length < first.differences.length ? second : first;
}

/** Checks what import writes beside the archive's rows. */
async function audit(
  { checked, scope, merged }: Expectation,
  target: Target,
  found: Findings & { readonly alignment: Alignment },
  copy: CopySide,
) {
  const { context } = target;
  const { alignment } = found;
  const differences: Difference[] = [];
  const add = (kind: string, lapses: readonly Lapse[] = []) => {
    for (const { table, item, message } of lapses) {
      differences.push({ change: 'changed', kind, table, item, message: `${kind}: ${message}` });
    }
  };
  // What the kinds check here is provisioning's business in a user who existed.
  if (merged) for (const lapse of await merged.audit(context)) add(lapse.kind, [lapse]);
  for (const [index, own] of targetsOf(target).entries()) {
    for (const kind of own.arrival.existing ? [] : checked.kinds)
      add(kind.name, await kind.audit?.(own, scope.members[index] ?? scope, alignment.references));
  }
  const userId = { noun: 'user', sequence: USER_IDS, highest: scope.users.values.at(-1) ?? 0 };
  add('user', await sequenceLapses(context, [userId, ...alignment.taken]));
  // The files of rows that the import did not write are not its to count, and those rows are differences anyway.
  if (found.differences.some(({ change }) => change === 'extra')) return differences;
  add('user', await usageLapses(context, scope.users, copy.bytesByOwner));
  return differences;
}

/** Imports the archive once more, into a comparison. */
export async function compareWithCopy(
  checked: CheckedArchive,
  { scope, record }: Copy,
  reading: Reading,
  subject: Subject,
  options: Options,
): Promise<Outcome> {
  const expectation = await expectationOf(checked, { scope, record }, subject, options);
  const { landings, arrival, passwords } = expectation;
  const copy = await copySide(scope, checked.files, reading);
  const found = await compareRows(expectation, copy, reading, options);
  const lapses = await audit(
    expectation,
    { context: scope.context, arrival, report: found.accepted, cases: () => checked.archive.cases() },
    found,
    copy,
  );
  for (const member of arrival.team.all) reportNewNames(member, found.accepted);
  passwords.announce(found.accepted);
  const doubts = new Report();
  reportTimeZones(arrival, found.accepted, doubts);

  const outcome = await outcomeOf(found, landings, found.sides);
  const explained = outcome.differences.map((difference, index) => {
    const { field, row } = found.differences[index] ?? {};
    const isUnjudged = field && passwords.cannotJudge(row?.[field.name]);
    return isUnjudged ? { ...difference, message: difference.message + UNJUDGED_PASSWORD } : difference;
  });
  return { ...outcome, differences: [...explained, ...lapses], warnings: doubts.items };
}
