import type { Problem } from '#errors';
import type { Fact, Source, Target } from '#model';
import { context, newId, owner, plain, ref, table } from '#model';
import { ids } from '../ids.js';
import { isNoneOf, teamGroups } from '../principals.js';
import { defaultGroup } from '../user/groups.js';
import { NOBODY } from '../user/unix-ids.js';
import { GROUP_MERGED, GROUP_WITHOUT_OUTSIDERS } from './findings.js';

const identifiers: Fact<Map<number, string>> = () => new Map();

export const groups = table('groups', {
  about: { noun: 'group', name: 'displayName', item: 'id' },
  shared: true,
  rows: async (scope) => ({ id: scope.withoutMerged(ids.group, (await scope.once(teamGroups)).ids) }),
  key: ['id'],
  columns: { cid: context(), id: newId(ids.group), gidNumber: { ...plain(), bridged: true } },
  personal: ['identifier', 'displayName'],
  plain: ['lastModified'],
  rules: (facts) => ({ row: (row) => void facts.get(identifiers).set(Number(row.id), String(row.identifier)) }),
  adapt(row, { record, to }) {
    if (record.pinnedOnto(ids.group).includes(Number(row.id))) return undefined;
    return to.schemaVersion === '7.10.6' ? { ...row, gidNumber: NOBODY } : row;
  },
});

export const memberships = table('groups_member', {
  about: { noun: 'group membership', item: 'id' },
  rows: async (scope) => ({
    member: scope.user,
    id: scope.given(ids.group) ?? (await scope.team.once(teamGroups)).ids,
  }),
  merge: { update: () => ({}) },
  key: ['id'],
  columns: { cid: context(), id: ref(ids.group), member: owner() },
});

export async function reportGroupsWithOutsiders({ scope, report }: Source): Promise<void> {
  const outsiders = { id: (await scope.once(teamGroups)).ids, where: isNoneOf(scope, 'member') };
  for (const id of (await scope.column('groups_member', outsiders, 'id', { distinct: true })).values) {
    report.add(GROUP_WITHOUT_OUTSIDERS, 'groups_member', { object: { noun: 'group', id } });
  }
}

/** The target's own groups that have the name of one in the archive. OX's check ignores case, as the column does. */
async function* namesakes({ context, arrival }: Target) {
  const [first, last] = arrival.record.rangeOf(ids.group);
  const present = context.db.selectFrom('groups').select('id').where('cid', '=', context.id).orderBy('id');
  for (const [id, identifier] of arrival.facts.get(identifiers)) {
    const alike = await present.where('identifier', '=', identifier).execute();
    const onto = alike.find((group) => group.id < first || group.id > last)?.id;
    if (onto !== undefined) yield { id, identifier, onto };
  }
}

export async function mergeGroups(target: Target): Promise<void> {
  const { arrival, report } = target;
  const usual = await defaultGroup(target.context);
  for await (const { id, identifier, onto } of arrival.choices.mergeGroups ? namesakes(target) : []) {
    // Each new user joins the default group anyway, and merging with it would open the group's shares to everybody.
    if (onto === usual?.id) continue;
    arrival.record.pin(ids.group, id, onto);
    report.add(GROUP_MERGED, 'groups', { object: { noun: 'group', id, name: identifier } });
  }
}

export async function takenGroups(target: Target): Promise<Problem[]> {
  const { context, arrival } = target;
  const problems: Problem[] = [];
  for await (const { id, identifier, onto } of namesakes(target)) {
    if (arrival.record.pinned(ids.group, id) === onto) continue;
    const merge =
      "To make the two one, add --merge-groups: each side can then use what was shared with the other's group. Otherwise rename";
    const message = `Context ${context.id} has a group "${identifier}" already (group ${onto}). ${arrival.choices.mergeGroups ? 'Rename' : merge} one with changegroup.`;
    problems.push({ code: 'group-taken', message });
  }
  return problems;
}
