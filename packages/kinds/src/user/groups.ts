import { sql } from 'kysely';
import type { Lapse, Source, Target } from '#model';
import type { Context } from '#ox';
import { JOINED, MEMBERSHIP, NOT_IN_DEFAULT_GROUP } from './findings.js';

/** Provisioning takes the group with the lowest ID. */
export function defaultGroup(context: Context) {
  return context.db
    .selectFrom('groups')
    .selectAll()
    .where('cid', '=', context.id)
    .orderBy('id')
    .limit(1)
    .executeTakeFirst();
}

export async function reportMemberships({ scope, report }: Source): Promise<void> {
  const usual = await defaultGroup(scope.context);
  if (usual && (await scope.count('groups_member', { member: scope.user, id: usual.id })) === 0)
    report.add(NOT_IN_DEFAULT_GROUP, 'groups_member', { object: { noun: 'group', id: usual.id } });
  // The groups of a team come along.
  if (scope.isTeam) return;
  const groups = await scope.column('groups_member', { member: scope.user, where: sql`id <> ${usual?.id ?? 0}` }, 'id');
  await scope.each('groups', { id: groups }, ['id', 'displayName'], ({ id, displayName }) =>
    report.add(MEMBERSHIP, 'groups_member', { object: { noun: 'group', id, name: displayName } }),
  );
}

export async function joinDefaultGroup({ context, arrival, report }: Target): Promise<void> {
  const group = await defaultGroup(context);
  if (!group) return;
  await context.db
    .insertInto('groups_member')
    .values({ cid: context.id, id: group.id, member: arrival.userId })
    .execute();
  report.add(JOINED, 'groups_member', { object: { noun: 'group', id: group.id, name: group.displayName } });
}

/** Further groups are the administrator's business, and no difference. */
export async function auditDefaultGroup({ context, arrival }: Target): Promise<Lapse[]> {
  const group = await defaultGroup(context);
  if (!group) return [];
  const membership = await context.db
    .selectFrom('groups_member')
    .select('id')
    .where('cid', '=', context.id)
    .where('id', '=', group.id)
    .where('member', '=', arrival.userId)
    .executeTakeFirst();
  const item = `group ${group.id} "${group.displayName}"`;
  return membership ? [] : [{ table: 'groups_member', item, message: `the user is not in the default ${item}` }];
}
