import { sql } from 'kysely';
import { defaultGroup, INTERNAL_CALENDAR, isSystemFolder, SYSTEM_FOLDER } from '#kinds';
import type { Context } from '#ox';

/** How many shares, meetings and tasks join two users. */
export type Tie = readonly [one: number, other: number, count: number];

interface Pair {
  one: number;
  other: number;
  count: string | number;
}

/** The owner of each folder that is not public. */
async function folderOwners({ db, id }: Context): Promise<Map<number, number>> {
  const rows = await db
    .selectFrom('oxfolder_tree')
    .select(['fuid', 'parent', 'created_from'])
    .where('cid', '=', id)
    .execute();
  const children = new Map<number, typeof rows>();
  for (const row of rows) if (!children.get(row.parent)?.push(row)) children.set(row.parent, [row]);
  const owners = new Map<number, number>();
  const tops = [SYSTEM_FOLDER.private, SYSTEM_FOLDER.userStore].flatMap((root) => children.get(root) ?? []);
  const waiting = tops
    .filter(({ fuid }) => !isSystemFolder(fuid))
    .map(({ fuid, created_from }) => [fuid, created_from] as const);
  for (const [folder, owner] of waiting) {
    owners.set(folder, owner);
    for (const { fuid } of children.get(folder) ?? []) waiting.push([fuid, owner]);
  }
  return owners;
}

/** A share with a group ties its owner to each member. One with everybody says nothing about who works together. */
async function shares(context: Context): Promise<Pair[]> {
  const { db, id } = context;
  const [owners, everybody] = [await folderOwners(context), (await defaultGroup(context))?.id];
  const members = new Map<number, number[]>();
  for (const row of await db.selectFrom('groups_member').select(['id', 'member']).where('cid', '=', id).execute())
    if (row.id !== everybody && !members.get(row.id)?.push(row.member)) members.set(row.id, [row.member]);
  const { rows } = await sql<{ folder: number; grantee: number; isGroup: number; count: string }>`
    SELECT fuid AS folder, permission_id AS grantee, group_flag AS isGroup, 1 AS count FROM oxfolder_permissions
      WHERE cid = ${id} AND \`system\` = 0 AND fp > 0
    UNION ALL SELECT folder_id, permission_id, group_flag, COUNT(*) FROM object_permission
      WHERE cid = ${id} GROUP BY folder_id, permission_id, group_flag`.execute(db);
  return rows.flatMap(({ folder, grantee, isGroup, count }) => {
    const one = owners.get(Number(folder));
    const others = Number(isGroup) ? (members.get(Number(grantee)) ?? []) : [Number(grantee)];
    return one === undefined ? [] : others.map((other) => ({ one, other, count }));
  });
}

/** A meeting ties its organizer to each attendee, and a task its creator to each participant. A series counts once. */
async function meetingsAndTasks({ db, id }: Context): Promise<Pair[]> {
  const { rows } = await sql<Pair>`
    SELECT e.user AS one, a.entity AS other, COUNT(DISTINCT COALESCE(e.series, e.id)) AS count FROM calendar_event AS e
      JOIN calendar_attendee AS a ON a.cid = e.cid AND a.account = e.account AND a.event = e.id
      WHERE e.cid = ${id} AND e.account = ${INTERNAL_CALENDAR} AND e.user > 0 AND a.entity > 0
        AND COALESCE(a.cuType, 'INDIVIDUAL') = 'INDIVIDUAL'
      GROUP BY e.user, a.entity
    UNION ALL SELECT t.created_from, p.user, COUNT(*) FROM task AS t
      JOIN task_participant AS p ON p.cid = t.cid AND p.task = t.id
      WHERE t.cid = ${id} GROUP BY t.created_from, p.user`.execute(db);
  return rows;
}

/** One for each pair of users who have any, the strongest first. */
export async function tiesIn(context: Context): Promise<Tie[]> {
  const ties = new Map<string, Tie>();
  for (const pair of [...(await shares(context)), ...(await meetingsAndTasks(context))]) {
    const [one, other] = [Math.min(pair.one, pair.other), Math.max(pair.one, pair.other)];
    const earlier = ties.get(`${one} ${other}`)?.[2] ?? 0;
    if (one !== other) ties.set(`${one} ${other}`, [one, other, earlier + Number(pair.count)]);
  }
  return [...ties.values()].sort((a, b) => b[2] - a[2] || a[0] - b[0] || a[1] - b[1]);
}
