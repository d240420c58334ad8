import { type RawBuilder, sql } from 'kysely';
import type { Row } from '#archive';
import {
  allowsStandIns,
  choice,
  IdSet,
  isId,
  type Loader,
  mapMemberOrAdmin,
  OUTSIDE,
  type References,
  type Role,
  type Scope,
  STAND_INS,
} from '#model';
import { ALL_USERS_GROUP } from './folders/constants.js';
import { ids } from './ids.js';
import { defaultGroup } from './user/groups.js';

/** True where a column names none of the scope's users. */
export function isNoneOf({ users }: Scope, column: string): RawBuilder<boolean> {
  return sql`${sql.id(column)} NOT IN (${sql.raw(users.values.join())})`;
}

export interface TeamGroups {
  /** The groups that are copied. */
  readonly ids: IdSet;
  /** The members in each of those, and in the groups that stand for everybody. */
  readonly members: ReadonlyMap<number, readonly number[]>;
  /** A group's ID in the archive, or undefined if it stays behind. */
  archived(id: unknown): number | undefined;
}

/** The groups that have a member of the team. Ask it of the team's scope. One user alone takes no group along. */
export const teamGroups: Loader<TeamGroups> = async (scope) => {
  const members = new Map<number, number[]>([[ALL_USERS_GROUP, [...scope.users.values]]]);
  await scope.each('groups_member', { member: scope.users }, ['id', 'member'], ({ id, member }) => {
    members.get(id)?.push(member) ?? members.set(id, [member]);
  });
  if (!scope.isTeam) return { ids: new IdSet(), members, archived: () => undefined };
  const usual = (await defaultGroup(scope.context))?.id;
  // A default group that lacks a member does not mean everybody, and is copied like any other.
  const everybody = members.get(usual ?? -1)?.length === scope.users.size ? usual : undefined;
  const found = await scope.column('groups', { id: new IdSet(members.keys()) }, 'id');
  const copied =
    scope.given(ids.group) ?? new IdSet(found.values.filter((id) => id !== everybody && id !== ALL_USERS_GROUP));
  return {
    ids: copied,
    members,
    archived(id) {
      if (id === ALL_USERS_GROUP) return STAND_INS.everybody;
      if (id === everybody) return STAND_INS.defaultGroup;
      return isId(id) && copied.has(id) ? id : undefined;
    },
  };
};

/** Maps a group's ID as `TeamGroups.archived` gives it. Both groups of everybody can lead to the same new group. */
export function mapGroup(id: unknown, references: References): number | undefined {
  if (!allowsStandIns(references.facts)) return undefined;
  if (id === STAND_INS.everybody) return references.standIn('everybody');
  if (id === STAND_INS.defaultGroup) return references.standIn('defaultGroup');
  return isId(id) ? references.id(ids.group, id) : undefined;
}

const principalRole = (name: string, map: typeof mapGroup): Role => ({
  name,
  privacy: 'keep',
  required: true,
  dangling: 'drop-row',
  map: (value, references) => map(value, references) ?? OUTSIDE,
});

export const groupId = principalRole('group ID', mapGroup);

/** Whoever a right is given to: a member, the admin's stand-in, or a group where `isGroup` says so. */
export const grantee = (isGroup: (row: Row) => unknown): Role =>
  choice(
    (row) => Boolean(isGroup(row)),
    [
      [true, groupId],
      [false, principalRole('user ID', mapMemberOrAdmin)],
    ],
  );
