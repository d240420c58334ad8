import { closestWord, RefusalError, UsageError } from '#errors';
import type { Context, User } from '#ox';
import type { MemberChoice } from '../options.js';
import { requireUser } from '../preconditions.js';

const listOf = <T>(given: T | readonly T[] | undefined) => (given === undefined ? [] : [given].flat()) as T[];

export function checkMemberChoice({ user, group, allUsers }: MemberChoice): void {
  if (listOf(user).length + listOf(group).length > 0 || allUsers) return;
  throw new UsageError('missing-option', 'Say who moves, with --user, --group or --all-users.');
}

/** The context admin belongs to the context, and moves only when named. */
function ordinaryUsers({ db, id: cid }: Context) {
  return db
    .selectFrom('user')
    .leftJoin('login2user as l', (join) => join.onRef('l.cid', '=', 'user.cid').onRef('l.id', '=', 'user.id'))
    .select(['user.id', 'l.uid'])
    .where('user.cid', '=', cid)
    .where('guestCreatedBy', '=', 0)
    .where('user.id', 'not in', db.selectFrom('user_setting_admin').select('user').where('cid', '=', cid))
    .orderBy('user.id');
}

async function usersOf(query: ReturnType<typeof ordinaryUsers>, where: string): Promise<User[]> {
  const users = await query.execute();
  if (users.length > 0) return users.map(({ id, uid }) => ({ id, login: uid ?? '' }));
  throw new RefusalError('no-such-user', `${where} has no users, apart from the context admin and guests.`);
}

/** OX compares the identifiers of groups without regard to case. */
async function membersOfGroup(context: Context, name: string): Promise<User[]> {
  const { db, id: cid } = context;
  const groups = await db.selectFrom('groups').select(['id', 'identifier']).where('cid', '=', cid).execute();
  const group =
    groups.find(({ identifier }) => identifier === name) ??
    groups.find(({ identifier }) => identifier.toLowerCase() === name.toLowerCase());
  if (!group) {
    const similar = closestWord(name, new Set(groups.map(({ identifier }) => identifier)));
    const advice = similar ? `Did you mean "${similar}"?` : "OX's listgroup shows the identifiers.";
    throw new RefusalError('no-such-group', `There is no group "${name}" in context ${cid}. ${advice}`);
  }
  const members = db.selectFrom('groups_member').select('member').where('cid', '=', cid).where('id', '=', group.id);
  return usersOf(ordinaryUsers(context).where('user.id', 'in', members), `The group "${name}" of context ${cid}`);
}

/** The users whom the options name, each once. */
export async function chooseMembers(context: Context, { user, group, allUsers }: MemberChoice): Promise<User[]> {
  const chosen: User[][] = [];
  for (const name of listOf(user)) chosen.push([await requireUser(context, name)]);
  for (const name of listOf(group)) chosen.push(await membersOfGroup(context, name));
  if (allUsers) chosen.push(await usersOf(ordinaryUsers(context), `Context ${context.id}`));
  return [...new Map(chosen.flat().map((member) => [member.id, member])).values()];
}
