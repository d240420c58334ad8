import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Source } from '#model';
import { context, owner, ref, table } from '#model';
import { ids } from '../ids.js';
import { asMember } from '../item-owners.js';
import { lookUpPeople } from '../people.js';
import { groupId, isNoneOf, teamGroups } from '../principals.js';
import { MADE_EXTERNAL, NAME_CUT, NO_ADDRESS, THROUGH_GROUP } from './findings.js';
import { taskOwner } from './places.js';

const NAME_LENGTH = 255;
/** The column holds 255 characters of three bytes at most. */
const USABLE_ADDRESS = /^[^\u{10000}-\u{10ffff}]{1,255}$/u;

export const participants = table('task_participant', {
  about: { noun: 'participant', item: 'task' },
  rows: async (scope) => ({ task: await scope.ids(ids.task) }),
  shared: true,
  key: ['task', 'user'],
  columns: {
    cid: context(),
    task: ref(ids.task),
    user: owner(),
    group_id: { ...groupId, required: false, dangling: 'null' },
  },
  personal: ['description'],
  plain: ['accepted'],
  async settle({ scope, report }) {
    const groups = await scope.once(teamGroups);
    return {
      row(row) {
        // `colleaguesAsExternals` carries and reports the others.
        if (!scope.moves(row.user)) return undefined;
        const group_id = groups.archived(row.group_id);
        if (row.group_id !== undefined && group_id === undefined)
          report.add(THROUGH_GROUP, 'task_participant', { object: { noun: 'task', id: row.task } });
        return { ...row, group_id };
      },
    };
  },
});

/** The key ignores case, accents and trailing spaces, so only the database can tell which addresses are the same. */
const comparable = (column: string) =>
  sql.raw(`WEIGHT_STRING(RTRIM(CONVERT(${column} USING utf8mb4)) COLLATE utf8mb4_unicode_ci)`);

async function* colleaguesAsExternals({ scope, report }: Source): AsyncGenerator<Row[]> {
  const colleagues = { task: await scope.ids(ids.task), where: isNoneOf(scope, 'user') };
  const ownerOf = await scope.once(taskOwner);
  const people = await lookUpPeople(scope, await scope.column('task_participant', colleagues, 'user'));
  const address = sql`(SELECT ${comparable('u.mail')} FROM user AS u WHERE u.cid = task_participant.cid AND u.id = task_participant.user)`;
  const isListed = sql`EXISTS (SELECT 1 FROM task_eparticipant AS e
    WHERE e.cid = task_participant.cid AND e.task = task_participant.task AND ${comparable('e.mail')} = ${address})`;

  let current = { task: 0, addresses: new Set<unknown>() };
  const columns = [sql`task`, sql`user`, sql`HEX(${address})`, isListed];
  for await (const batch of scope.select('task_participant', colleagues, columns, { orderBy: ['task', 'user'] })) {
    const rows: Row[] = [];
    for (const [task, user, key, listed] of batch) {
      if (task !== current.task) current = { task: Number(task), addresses: new Set() };
      const { mail = '', displayName = '' } = people.get(Number(user)) ?? {};
      const object = { noun: 'task', id: current.task };
      const party = { noun: 'user', id: Number(user) };
      if (!USABLE_ADDRESS.test(mail)) {
        report.add(NO_ADDRESS, 'task_participant', { object, party, ...asMember(scope, ownerOf(task)) });
        continue;
      }
      report.add(MADE_EXTERNAL, 'task_participant', () => ({ object, party: { ...party, address: mail } }));
      if (Number(listed) || current.addresses.has(key)) continue;
      current.addresses.add(key);
      const name = [...displayName].slice(0, NAME_LENGTH).join('');
      if (name !== displayName)
        report.add(NAME_CUT, 'task_participant', () => ({ object, party: { ...party, address: mail } }));
      rows.push({
        cid: scope.context.id,
        task: current.task,
        mail: mail.toLowerCase(),
        display_name: name || undefined,
      });
    }
    yield rows;
  }
}

export const externalParticipants = table('task_eparticipant', {
  about: { noun: 'external participant', name: 'mail', item: 'task' },
  rows: async (scope) => ({ task: await scope.ids(ids.task) }),
  shared: true,
  key: ['task', 'mail'],
  columns: { cid: context(), task: ref(ids.task) },
  personal: ['mail', 'display_name'],
  settle: (source) => ({ more: () => colleaguesAsExternals(source) }),
});
