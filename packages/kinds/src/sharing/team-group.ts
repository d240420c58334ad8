import type { Lapse, Target } from '#model';
import { recorded, recordedStandIns, standInsUsed } from '#model';
import { inconsistency, reserveIds } from '#ox';
import { ALL_USERS_GROUP } from '../folders/constants.js';
import { ids } from '../ids.js';
import { defaultGroup } from '../user/groups.js';
import { NOBODY } from '../user/unix-ids.js';
import { LEFT_OPEN, TEAM_GROUP } from './findings.js';

const NAME = 'Moved team';
const MEMBERS_PER_STATEMENT = 1000;

/** The ID of the group that takes the place of everybody, if the import makes one. */
export const recordedTeamGroup = recorded<number | undefined>('teamGroup', () => undefined);

function grantsToEverybody({ arrival }: Target): boolean {
  const used = arrival.facts.get(standInsUsed);
  return used.has('everybody') || used.has('defaultGroup');
}

async function freeName({ context }: Target): Promise<string> {
  const present = context.db.selectFrom('groups').select('id').where('cid', '=', context.id);
  for (let number = 1; ; number++) {
    const name = number === 1 ? NAME : `${NAME} ${number}`;
    const holder = present.where((where) =>
      where.or([where('identifier', '=', name), where('displayName', '=', name)]),
    );
    if (!(await holder.executeTakeFirst())) return name;
  }
}

/** Looks up who the archive's stand-ins are in the target, apart from the members' new group. */
export async function findStandIns(target: Target): Promise<void> {
  const { context, arrival, report } = target;
  const standIns = { ...arrival.record.get(recordedStandIns) };
  if (arrival.facts.get(standInsUsed).has('admin')) {
    const admin = await context.db
      .selectFrom('user_setting_admin')
      .select('user')
      .where('cid', '=', context.id)
      .executeTakeFirst();
    if (!admin)
      throw inconsistency(`Context ${context.id} has no admin, who must stand in for a user who does not move.`);
    standIns.admin = admin.user;
  }
  if (grantsToEverybody(target) && arrival.choices.keepEveryone) {
    standIns.everybody = ALL_USERS_GROUP;
    standIns.defaultGroup = (await defaultGroup(context))?.id ?? ALL_USERS_GROUP;
    report.add(LEFT_OPEN, 'groups');
  } else if (grantsToEverybody(target)) {
    report.add(TEAM_GROUP, 'groups', { object: { noun: 'group', name: await freeName(target) } });
  }
  arrival.record.set(recordedStandIns, standIns);
}

export async function reserveTeamGroup(target: Target): Promise<void> {
  const { record, choices } = target.arrival;
  if (!grantsToEverybody(target) || choices.keepEveryone) return;
  const id = await reserveIds(target.context, ids.group.sequence(0), 1);
  record.set(recordedTeamGroup, id);
  record.set(recordedStandIns, { ...record.get(recordedStandIns), everybody: id, defaultGroup: id });
}

/** The group that takes the place of everybody. It is never one that the target has. */
export async function makeTeamGroup(target: Target): Promise<void> {
  const { db, id: cid } = target.context;
  const { record, team, to } = target.arrival;
  const id = record.get(recordedTeamGroup);
  if (id === undefined) return;
  const name = await freeName(target);
  const group = { cid, id, identifier: name, displayName: name, lastModified: String(Date.now()) };
  const gidNumber = to.schemaVersion === '7.10.6' ? NOBODY : undefined;
  await db
    .insertInto('groups')
    .values({ ...group, gidNumber: gidNumber as number })
    .execute();
  for (let start = 0; start < team.all.length; start += MEMBERS_PER_STATEMENT) {
    const members = team.all.slice(start, start + MEMBERS_PER_STATEMENT);
    await db
      .insertInto('groups_member')
      .values(members.map(({ userId }) => ({ cid, id, member: userId })))
      .execute();
  }
}

export async function auditTeamGroup({ context, arrival }: Target): Promise<Lapse[]> {
  const id = arrival.record.get(recordedTeamGroup);
  if (id === undefined) return [];
  const rows = await context.db
    .selectFrom('groups_member')
    .select('member')
    .where('cid', '=', context.id)
    .where('id', '=', id)
    .execute();
  const members = new Set(rows.map(({ member }) => member));
  return arrival.team.all
    .filter(({ userId }) => !members.has(userId))
    .map(({ to }) => ({
      table: 'groups_member',
      item: `group ${id}`,
      message: `"${to.login}" is not in the team's group ${id}`,
    }));
}
