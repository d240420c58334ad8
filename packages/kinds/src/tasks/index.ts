import { sql } from 'kysely';
import type { Fact, Kind, Loader } from '#model';
import { author, context, countOf, fixed, IdSet, idSpace, newId, owner, plain, ref, table } from '#model';
import { IN_FOREIGN_FOLDER } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { pimFolders } from '../folders/own-folders.js';
import { attachmentsOf, ids } from '../ids.js';
import { skipSameItems } from '../same-items.js';
import * as findings from './findings.js';
import { FORMER, OLD_REMINDER, OTHER_PLACE, PROJECT, REMINDER } from './findings.js';
import { externalParticipants, ownParticipation } from './participants.js';
import { acceptReplacedUid, replaceTakenUids } from './taken-uids.js';

const TASK_REMINDER = 4;
const MOST_ATTACHMENTS = 255;

/** Where the user sees each task. A task that others delegated is in the user's folder too. */
const placeOfTasks: Loader<Map<number, number>> = async (scope) => {
  const places = new Map<number, number>();
  const entries = { folder: (await scope.once(pimFolders)).ids };
  await scope.each('task_folder', entries, ['id', 'folder', 'user'], ({ id, folder, user }) => {
    if (user === scope.user || !places.has(id)) places.set(id, folder);
  });
  return places;
};

const money = { ...plain(), privacy: 'remove' } as const;

const taskCount: Fact<{ rows: number }> = () => ({ rows: 0 });

const taskRows = table('task', {
  about: { noun: 'task', name: 'title', item: 'id' },
  rows: async (scope) => ({ id: new IdSet((await scope.once(placeOfTasks)).keys()) }),
  merge: { match: (matching) => skipSameItems(matching, ids.task, 'id', ({ uid }) => [uid]), stamp: 'last_modified' },
  key: ['id'],
  quota: 'task',
  columns: {
    cid: context(),
    id: newId(ids.task),
    created_from: author(),
    changed_from: author(),
    target_costs: money,
    actual_costs: money,
    project: { ...fixed(undefined), finding: PROJECT },
    number_of_attachments: countOf(attachmentsOf.task, 'id', 'number_of_attachments', MOST_ATTACHMENTS),
  },
  personal: ['uid', 'filename', 'title', 'description', 'categories', 'currency', 'trip_meter', 'billing', 'companies'],
  plain: [
    ...([
      'private',
      'creating_date',
      'last_modified',
      'start',
      'end',
      'full_time',
      'completed',
      'state',
      'priority',
    ] as const),
    ...(['progress', 'target_duration', 'actual_duration', 'color_label'] as const),
    ...(['type', 'interval', 'days', 'dayinmonth', 'month', 'until', 'count'] as const).map(
      (part) => `recurrence_${part}` as const,
    ),
  ],
  rules: (facts) => ({ row: () => void facts.get(taskCount).rows++ }),
  accept: acceptReplacedUid,
});

const places = table('task_folder', {
  about: { noun: 'folder entry', item: 'id', folder: 'folder' },
  rows: async (scope) => ({ id: await scope.ids(ids.task) }),
  key: ['id'],
  columns: { cid: context(), id: ref(ids.task), folder: ref(ids.folder), user: author() },
  async settle({ scope, report }) {
    const placeOf = await scope.once(placeOfTasks);
    return {
      row: (row) =>
        row.folder === placeOf.get(Number(row.id))
          ? row
          : void report.add(OTHER_PLACE, 'task_folder', {
              object: { noun: 'task', id: row.id, folder: Number(row.folder) },
            }),
    };
  },
  rules: (facts) => ({
    end(rows) {
      const tasks = facts.get(taskCount).rows;
      return rows === tasks ? undefined : `${tasks} tasks need one folder each, but there are ${rows} rows`;
    },
  }),
});

const reminders = table('reminder', {
  about: { noun: 'reminder', item: 'target_id' },
  rows: ({ user }) => ({ userid: user, module: TASK_REMINDER }),
  key: ['object_id'],
  columns: {
    cid: context(),
    object_id: newId(idSpace('reminder', { table: 'sequence_reminder' })),
    userid: owner(),
    module: fixed(TASK_REMINDER),
    target_id: ref(ids.task, { decimal: true, finding: REMINDER }),
    folder: ref(ids.folder, { decimal: true, finding: REMINDER }),
  },
  personal: ['description'],
  plain: ['alarm', 'recurrence', 'last_modified'],
  async settle({ scope }) {
    const placeOf = await scope.once(placeOfTasks);
    // OX fails a user's whole reminder request when one task is not in the named folder.
    return { row: (row) => ({ ...row, folder: placeOf.get(Number(row.target_id))?.toString() }) };
  },
});

export const tasks: Kind = {
  name: 'tasks',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [taskRows, places, ownParticipation, externalParticipants, reminders],
  async reportLeftBehind({ scope, report }) {
    const { user } = scope;
    const copied = await scope.ids(ids.task);
    const elsewhere = await scope.column('task_folder', { folder: await scope.once(foreignFolders) }, 'id');
    const created = await scope.column('task', { id: elsewhere, created_from: user }, 'id');
    const joined = await scope.column('task_participant', { user }, 'task');
    for (const id of new IdSet([...created.values, ...joined.values]).values) {
      if (!copied.has(id)) report.add(IN_FOREIGN_FOLDER, 'task', { object: { noun: 'task', id } });
    }
    report.add(
      FORMER,
      'task_removedparticipant',
      undefined,
      await scope.count('task_removedparticipant', { task: copied }),
    );
    const old = await scope.count('reminder', { userid: user, where: sql`module <> ${TASK_REMINDER}` });
    report.add(OLD_REMINDER, 'reminder', undefined, old);
  },
  finish: replaceTakenUids,
};
