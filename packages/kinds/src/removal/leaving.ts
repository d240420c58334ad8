import { type RawBuilder, sql } from 'kysely';
import { IdSet, type IdSpace, recordedStandIns, type Scope, type TeamRecord } from '#model';
import { recordedLinks } from '../folders/linked-shares.js';
import { ids } from '../ids.js';
import { recordedTeamGroup } from '../sharing/team-group.js';

/** What an undo takes out of a context. */
export interface Leaving {
  /** The users whose data goes. */
  readonly members: IdSet;
  /** Those of them whose account goes too. */
  readonly accounts: IdSet;
  /** What the import has decided about groups, resources and outsiders. */
  readonly record: TeamRecord;
  /** Whether the import itself has given this permission on a folder that an existing user had. */
  hasGranted(folder: unknown, grantee: unknown): boolean;
  /** The objects that go. */
  ids(space: IdSpace): IdSet;
}

/** The groups and resources that an import has made. Those that it has merged are the target's, and stay. */
export function madePrincipals(team: Scope): [IdSpace, IdSet][] {
  const made = (space: IdSpace) => team.withoutMerged(space, team.given(space) ?? new IdSet()).values;
  const teamGroup = team.record?.get(recordedTeamGroup);
  return [
    [ids.group, new IdSet([...made(ids.group), ...(teamGroup === undefined ? [] : [teamGroup])])],
    [ids.resource, new IdSet(made(ids.resource))],
  ];
}

/** The users, groups and resources that go. They share one counter. */
export function principalsOf(leaving: Leaving): IdSet {
  return new IdSet(
    [leaving.accounts, leaving.ids(ids.group), leaving.ids(ids.resource)].flatMap(({ values }) => [...values]),
  );
}

/** Those to whom the import itself can have given a right. */
export function granteesOf(leaving: Leaving): IdSet {
  const { members, record } = leaving;
  return new IdSet([
    ...members.values,
    ...leaving.ids(ids.group).values,
    ...record.pinnedOnto(ids.group),
    ...Object.values(record.get(recordedStandIns)),
    ...Object.values(record.get(recordedLinks)),
  ]);
}

export const among = (column: string, users: IdSet): RawBuilder<unknown> =>
  users.size > 0 ? sql`${sql.id(column)} IN (${sql.join([...users.values])})` : sql`FALSE`;

/**
 * Some tables hold several sorts of rows. Where a declaration fixes one of these columns, its roles say nothing about
 * rows with another value.
 */
export const SORTING_COLUMNS: readonly string[] = ['account', 'module', 'fid'];

/** The columns that name who made an item, or whose calendar or task list it is in. Others name who changed it last. */
export const CREATOR_COLUMN = /^(?:creat|user$)/;
