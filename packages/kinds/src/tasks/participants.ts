import { sql } from 'kysely';
import type { Row } from '#archive';
import type { Source } from '#model';
import { context, fixed, owner, ref, table } from '#model';
import { ids } from '../ids.js';
import { lookUpPeople } from '../people.js';
import { MADE_EXTERNAL, NAME_CUT, NO_ADDRESS, THROUGH_GROUP } from './findings.js';

const NAME_LENGTH = 255;
/** The column holds 255 characters of three bytes at most. */
const USABLE_ADDRESS = /^[^\u{10000}-\u{10ffff}]{1,255}$/u;

export const ownParticipation = table('task_participant', {
  about: { noun: 'participant', item: 'task' },
  rows: async (scope) => ({ task: await scope.ids(ids.task) }),
  key: ['task', 'user'],
  columns: { cid: context(), task: ref(ids.task), user: owner(), group_id: fixed(undefined) },
  personal: ['description'],
  plain: ['accepted'],
  settle: ({ scope, report }) => ({
    row(row) {
      // `colleaguesAsExternals` carries and reports the others.
      if (row.user !== scope.user) return undefined;
      if (row.group_id !== undefined)
        report.add(THROUGH_GROUP, 'task_participant', { object: { noun: 'task', id: row.task } });
      return row;
    },
  }),
});

/** The key ignores case, accents and trailing spaces, so only the database can tell which addresses are the same. */
const comparable = (column: string) =>
  sql.raw(`WEIGHT_STRING(RTRIM(CONVERT(${column} USING utf8mb4)) COLLATE utf8mb4_unicode_ci)`);

async function* colleaguesAsExternals({ scope, report }: Source): AsyncGenerator<Row[]> {
  const colleagues = { task: await scope.ids(ids.task), where: sql`user <> ${scope.user}` };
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
        report.add(NO_ADDRESS, 'task_participant', { object, party });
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
  key: ['task', 'mail'],
  columns: { cid: context(), task: ref(ids.task) },
  personal: ['mail', 'display_name'],
  settle: (source) => ({ more: () => colleaguesAsExternals(source) }),
});
