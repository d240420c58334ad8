import { sql } from 'kysely';
import type { Fact, Kind, Source, Table } from '#model';
import {
  AUTHOR_REPLACED,
  author,
  caseOf,
  context,
  countOf,
  exportOnce,
  fixed,
  IdSet,
  idSpace,
  importOnce,
  newId,
  owner,
  plain,
  ref,
  table,
} from '#model';
import { IN_FOREIGN_FOLDER } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { attachmentsOf, ids } from '../ids.js';
import { asMember, replaceOutsiders } from '../item-owners.js';
import { skipSameItems } from '../same-items.js';
import * as findings from './findings.js';
import { FORMER, OLD_REMINDER, OTHER_PLACE, PROJECT, REMINDER } from './findings.js';
import { externalParticipants, participants } from './participants.js';
import { placesOfTasks, taskOwner, tasksInFolders } from './places.js';
import { acceptReplacedUid, replaceTakenUids } from './taken-uids.js';

const TASK_REMINDER = 4;
const MOST_ATTACHMENTS = 255;

const money = { ...plain(), privacy: 'remove' } as const;

const taskCount: Fact<{ rows: number }> = () => ({ rows: 0 });

const taskRows: Table = table('task', {
  about: { noun: 'task', name: 'title', item: 'id' },
  rows: async (scope) => ({ id: await scope.once(tasksInFolders) }),
  shared: true,
  owner: (row) => row.created_from,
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
  async settle(source) {
    const ownerOf = await source.scope.once(taskOwner);
    return {
      row(row) {
        replaceOutsiders(source, taskRows, row, ['created_from', 'changed_from'], ownerOf(row.id));
        return row;
      },
    };
  },
  rules: (facts) => ({ row: () => void facts.get(taskCount).rows++ }),
  accept: acceptReplacedUid,
});

const places: Table = table('task_folder', {
  about: { noun: 'folder entry', item: 'id', folder: 'folder' },
  rows: async (scope) => ({ id: await scope.ids(ids.task) }),
  shared: true,
  key: ['id'],
  columns: { cid: context(), id: ref(ids.task), folder: ref(ids.folder), user: { ...author(), owns: true } },
  async settle({ scope, report }) {
    const placesOf = await scope.once(placesOfTasks);
    return {
      row(row) {
        const place = placesOf.get(Number(row.id))?.find(({ folder }) => folder === row.folder);
        const object = { noun: 'task', id: row.id, folder: Number(row.folder) };
        if (!place) return void report.add(OTHER_PLACE, 'task_folder', { object });
        // The entry of a public task names its creator, and any other the folder's owner.
        if (row.user === place.owner || (place.isPublic && scope.moves(row.user))) return row;
        report.add(AUTHOR_REPLACED, 'task_folder.user', () => caseOf(places, row));
        return { ...row, user: place.owner };
      },
    };
  },
  rules(facts) {
    const placed = new IdSet();
    return {
      row: (row) => void placed.add(Number(row.id)),
      end() {
        const tasks = facts.get(taskCount).rows;
        return placed.size === tasks
          ? undefined
          : `${tasks} tasks need one folder each, but there are ${placed.size} rows`;
      },
    };
  },
});

const reminders = table('reminder', {
  about: { noun: 'reminder', item: 'target_id' },
  rows: ({ users }) => ({ userid: users, module: TASK_REMINDER }),
  shared: true,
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
    const placesOf = await scope.once(placesOfTasks);
    return {
      // OX fails a user's whole reminder request when one task is not in the named folder.
      row(row) {
        const all = placesOf.get(Number(row.target_id)) ?? [];
        const own = all.find(({ owner }) => owner === row.userid);
        const place = own ?? all.find(({ folder, isPublic }) => isPublic || String(folder) === row.folder);
        return { ...row, folder: place?.folder.toString() };
      },
    };
  },
});

/** The tasks that members have made or take part in, and that are in none of the copied folders. */
async function reportForeignTasks({ scope, report }: Source): Promise<void> {
  const copied = await scope.ids(ids.task);
  const involved = new Map<number, Set<number>>();
  const note = (task: number, user: number) =>
    copied.has(task) || involved.set(task, (involved.get(task) ?? new Set<number>()).add(user));
  const elsewhere = await scope.column('task_folder', { folder: await scope.once(foreignFolders) }, 'id');
  await scope.each('task', { id: elsewhere, created_from: scope.users }, ['id', 'created_from'], (task) =>
    note(task.id, task.created_from),
  );
  await scope.each('task_participant', { user: scope.users }, ['task', 'user'], ({ task, user }) => note(task, user));
  for (const id of new IdSet(involved.keys()).values) {
    for (const user of involved.get(id) ?? [])
      report.add(IN_FOREIGN_FOLDER, 'task', { object: { noun: 'task', id }, ...asMember(scope, user) });
  }
}

export const tasks: Kind = {
  name: 'tasks',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [taskRows, places, participants, externalParticipants, reminders],
  reportLeftBehind: exportOnce(async (source) => {
    const { scope, report } = source;
    await reportForeignTasks(source);
    const former = await scope.count('task_removedparticipant', { task: await scope.ids(ids.task) });
    report.add(FORMER, 'task_removedparticipant', undefined, former);
    const old = await scope.count('reminder', { userid: scope.users, where: sql`module <> ${TASK_REMINDER}` });
    report.add(OLD_REMINDER, 'reminder', undefined, old);
  }),
  finish: importOnce(replaceTakenUids),
};
