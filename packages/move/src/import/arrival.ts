import type { Manifest } from '#archive';
import { membersOf } from '#archive';
import { UsageError } from '#errors';
import type { Arrival, Report } from '#model';
import { ByMember, type Facts, inNewDomain, TeamRecord } from '#model';
import { type Context, rowTimeConverter } from '#ox';
import { checkInto, existingUser } from '../merge/existing-user.js';
import type { ImportChoices, NewNames, SourceSecrets } from '../options.js';
import { RENAMED } from './findings.js';
import type { Landing } from './landing.js';
import { namesOfMembers } from './member-names.js';
import { choicesToRecord, recordedChoices, teamChoicesOf } from './team-choices.js';
import { timeZonesOf } from './time-zones.js';

const NAME = /^[^\s\p{Cc}](?:\P{Cc}*[^\s\p{Cc}])?$/u;
const ADDRESS = /^(?:"[^"\p{Cc}]+"|[^\s\p{Cc}<>()[\],;:@"]+)@(?:[\p{L}\p{M}\p{N}_-]+\.)*[\p{L}\p{M}\p{N}_-]+$/u;
const TIDY = 'without control characters or outer spaces';

export function checkNewNames({ login, email, displayName }: NewNames): void {
  const checks = [
    ['--login', login, NAME, `a login ${TIDY}`],
    ['--email', email, ADDRESS, 'one mail address, such as anna@example.com'],
    ['--display-name', displayName, NAME, `a name ${TIDY}`],
  ] as const;
  for (const [flag, value, pattern, what] of checks) {
    if (value === undefined || (pattern.test(value) && value.isWellFormed())) continue;
    throw new UsageError('name-invalid', `${flag} needs ${what}, but got ${JSON.stringify(value)}.`);
  }
}

export function checkImportChoices(choices: ImportChoices): void {
  checkNewNames(choices);
  checkInto(choices);
  teamChoicesOf(choices);
  const malformed = choices.dropColumns?.find((name) => !/^[^.]+\../.test(name));
  if (malformed === undefined) return;
  throw new UsageError('invalid-value', `--drop-column needs TABLE.COLUMN, but got ${JSON.stringify(malformed)}.`);
}

/** All of a member's arrival that is known before the rows are checked and IDs are reserved. */
export type PlannedArrival = Omit<Arrival, 'facts' | 'team'>;

function newRecord(choices: ImportChoices): TeamRecord {
  const [record, given] = [new TeamRecord(), choicesToRecord(choices)];
  if (Object.keys(given).length > 0) record.set(recordedChoices, given);
  return record;
}

/** Verify gives the `record` of the import that it repeats. */
export async function planArrivals(
  manifest: Manifest,
  context: Context,
  landings: readonly Landing[],
  choices: ImportChoices & SourceSecrets,
  record = newRecord(choices),
): Promise<PlannedArrival[]> {
  const timeZones = await timeZonesOf(manifest, context, choices);
  const common = {
    contextId: context.id,
    timeZones,
    timeConverters: new Map(
      landings.map(({ table, columns = {} }) => [table.name, rowTimeConverter(columns, timeZones.from, timeZones.to)]),
    ),
    filestoreId: choices.filestore ?? context.record.filestore_id ?? 0,
    redacted: manifest.redacted,
    record,
    choices: teamChoicesOf(record.get(recordedChoices)),
    publicFolders: manifest.publicFolders ?? [],
    droppedTables: new Set(landings.filter(({ written }) => !written).map(({ table }) => table.name)),
  };
  const planned: PlannedArrival[] = [];
  const namesOf = namesOfMembers(membersOf(manifest), choices);
  for (const member of membersOf(manifest)) {
    const [{ userId: sourceId, ...names }, own] = [member, namesOf(member)];
    const into = own.into === undefined ? undefined : await existingUser(context, own.into);
    planned.push({
      ...common,
      sourceId,
      userId: into?.userId ?? 0,
      existing: into?.existing,
      from: { ...names, schemaVersion: manifest.source.schemaVersion },
      to: {
        login: own.login ?? names.login,
        email: own.email ?? inNewDomain(names.email, common.choices),
        displayName: own.displayName ?? names.displayName,
        ...into?.to,
        schemaVersion: (await context.schema()).version,
      },
    });
  }
  return planned;
}

/** Joins the members' arrivals into a team, and returns that of the first. */
export function arriving(members: readonly PlannedArrival[], facts: Facts): Arrival {
  const ids = members.map(({ sourceId }) => sourceId);
  const team: ByMember<Arrival> = new ByMember(ids, (id, index) => ({
    ...(members[index] as PlannedArrival),
    facts: facts.of(id),
    get team() {
      return team;
    },
  }));
  return team.first;
}

/** The same team under these IDs in the target, one for each member. */
export function withUserIds({ team, facts }: Arrival, userIds: readonly number[]): Arrival {
  return arriving(
    team.all.map((member, index) => ({ ...member, userId: userIds[index] ?? 0 })),
    facts,
  );
}

export function reportNewNames({ from, to }: Arrival, report: Report): void {
  for (const name of ['login', 'email', 'displayName'] as const) {
    if (to[name] !== from[name]) report.add(RENAMED, name, { detail: `"${from[name]}" is now "${to[name]}"` });
  }
}
