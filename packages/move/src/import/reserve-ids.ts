import { type RawBuilder, sql } from 'kysely';
import { membersOf } from '#archive';
import { ids as kindIds } from '#kinds';
import type { TableName } from '#model';
import { type Arrival, familyOf, type Renumbered, recordedRanges } from '#model';
import { type Context, checkSequence, inconsistency, lastIdExpression, reserveIds, type Sequence } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import type { DeclaredIds } from '../check/closure-check.js';
import { recordedPublicFolders } from '../coordination/record.js';
import { withUserIds } from './arrival.js';
import { openDestinations } from './destinations.js';
import type { Landing } from './landing.js';
import type { NumberedPlan, Plan } from './plan.js';
import { type Numbering, numbering, renumbered } from './renumbering.js';

export const USER_IDS: Sequence = { table: 'sequence_principal' };

interface IdColumn {
  readonly table: TableName;
  readonly column: string;
}

function declaringColumns(landings: readonly Landing[], family: string): IdColumn[] {
  return landings.flatMap(({ table, written }) =>
    table.active
      .filter(([, role]) => written && role.declares?.name === family && !role.reserves)
      .map(([column]) => ({ table: table.name, column })),
  );
}

/** The spaces whose rows are loaded, those within another's objects last. */
export function spacesToNumber({ directory }: CheckedArchive, landings: readonly Landing[]): DeclaredIds[] {
  return [...directory.spaces.values()]
    .filter(({ space }) => declaringColumns(landings, familyOf(space)).length > 0)
    .sort((a, b) => Number(!!a.space.within) - Number(!!b.space.within));
}

/** Some keys would let a second row have the same ID. */
async function refuseIfInUse(
  context: Context,
  sequence: Sequence,
  table: TableName,
  column: string,
  first: number | RawBuilder<unknown>,
  last: number | RawBuilder<unknown>,
) {
  const part = sequence.key?.column === 'account' ? sql`AND account = ${sequence.key.value}` : sql``;
  const { rows } = await sql<{ id: number }>`SELECT ${sql.id(column)} AS id FROM ${sql.id(table)}
    WHERE cid = ${context.id} ${part} AND ${sql.id(column)} BETWEEN ${first} AND ${last} LIMIT 1`.execute(context.db);
  if (rows[0])
    throw inconsistency(
      `${sequence.table} of context ${context.id} hands out ${rows[0].id}, which ${table} already has.`,
    );
}

/** Where files have gone ahead, the first run has taken the ID. */
export async function reserveUserIds({ context, arrival: { team }, waiting, checked }: Plan): Promise<number[]> {
  const userIds: number[] = [];
  for (const member of team.all) {
    const ahead = waiting.userIdOf(member.sourceId, checked.archive.manifest);
    const userId = member.existing ? member.userId : (ahead ?? (await reserveIds(context, USER_IDS, 1)));
    if (!member.existing) await refuseIfInUse(context, USER_IDS, 'user', 'id', userId, userId);
    userIds.push(userId);
  }
  return userIds;
}

/** One user's IDs show in their own rows. Those of a team's groups and public folders do not, so they are recorded. */
function recordIds(checked: CheckedArchive, references: Renumbered, { record, team, publicFolders }: Arrival): void {
  if (team.all.length === 1 && publicFolders.length === 0) return;
  const ranges = [...checked.directory.spaces].flatMap(([name, { space }]) => {
    const range = references.range(space);
    return range ? [[name, range] as const] : [];
  });
  record.set(recordedRanges, Object.fromEntries(ranges));
  record.set(
    recordedPublicFolders,
    publicFolders.flatMap((id) => references.id(kindIds.folder, id) ?? []),
  );
}

/** Takes one range per space, each in a moment of its own, so that people who work in the target do not wait. */
export async function reserveAllIds(plan: Plan): Promise<NumberedPlan> {
  const { context, checked, landings, passwords } = plan;
  const arrival = withUserIds(plan.arrival, await reserveUserIds(plan));
  const numberings = new Map<string, Numbering>();
  const references = renumbered(
    checked,
    arrival,
    numberings,
    await passwords.forTeam(arrival),
    plan.merge?.pins,
    (who) => {
      // With the archive's own ID, a grant that was meant for the team would open to everybody in the target.
      throw new Error(`A row names the stand-in "${who}", but the import has not looked it up.`);
    },
  );
  for (const declared of spacesToNumber(checked, landings)) {
    const { space, ids } = declared;
    const owner = space.within ? references.id(space.within.space, space.within.id) : 0;
    if (owner === undefined) continue;
    const sequence = space.sequence(owner);
    const first = await reserveIds(context, sequence, ids.size);
    for (const { table, column } of declaringColumns(landings, familyOf(space))) {
      await refuseIfInUse(context, sequence, table, column, first, first + ids.size - 1);
    }
    numberings.set(
      space.name,
      numbering(declared, checked.facts, (rank) => first + rank),
    );
  }
  for (const kind of checked.kinds) await kind.reserve?.({ ...plan, arrival });
  recordIds(checked, references, arrival);
  return { ...plan, arrival, references, destinations: await openDestinations(context, arrival, plan.shares) };
}

/** Throws unless the counter has `count` more IDs, and no row has one of them. */
async function checkCounter(context: Context, sequence: Sequence, count: number, columns: readonly IdColumn[]) {
  await checkSequence(context, sequence, count);
  for (const { table, column } of columns) {
    // One statement, so that an ID which someone takes meanwhile is not mistaken for a stray one.
    const last = lastIdExpression(context, sequence);
    await refuseIfInUse(context, sequence, table, column, sql`${last} + 1`, sql`${last} + ${count}`);
  }
}

/** What `reserveAllIds` would run into, as checks that change nothing. */
export function counterChecks(
  context: Context,
  checked: CheckedArchive,
  landings: readonly Landing[],
): (() => Promise<void>)[] {
  // The counter of a new account is new too.
  const spaces = spacesToNumber(checked, landings).filter(({ space }) => !space.within?.id);
  return [
    () =>
      checkCounter(context, USER_IDS, membersOf(checked.archive.manifest).length, [{ table: 'user', column: 'id' }]),
    ...spaces.map(
      ({ space, ids }) =>
        () =>
          checkCounter(context, space.sequence(0), ids.size, declaringColumns(landings, familyOf(space))),
    ),
  ];
}

/** The tables that `reserveAllIds` changes. */
export function sequenceTables(checked: CheckedArchive, landings: readonly Landing[]): string[] {
  return [USER_IDS.table, ...spacesToNumber(checked, landings).map(({ space }) => space.sequence(0).table)];
}
