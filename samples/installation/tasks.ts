import { ITEM_MODULE } from '../builder/folders.js';
import { FOLDER, NOT_HERS, REMINDER, SALES_GROUP, TASK, USER } from './ids.js';
import type { Scene } from './people.js';

export async function addTasks(scene: Scene): Promise<void> {
  const { context, bob, carla } = scene;
  const byAnna = { created_from: USER.anna, changed_from: USER.anna, state: 1 };
  await context.insert('task', [
    {
      ...byAnna,
      id: TASK.taxes,
      uid: 'task-taxes',
      filename: 'taxes.ics',
      title: 'Steuererklärung 💶',
      description: '',
      start: '2024-03-31 02:30:00',
      end: '2024-10-27 02:30:00',
      full_time: 0,
      priority: 3,
      progress: 25,
      project: 7699,
      target_duration: '9007199254740993',
      target_costs: '9999999999.99',
      actual_costs: '-0.10',
      currency: 'EUR',
      recurrence_type: 4,
      recurrence_interval: 1,
      recurrence_count: 3,
      number_of_attachments: 1,
    },
    // It has no attachment.
    {
      id: TASK.delegated,
      uid: 'task-offer',
      title: 'Write the offer',
      created_from: bob.id,
      changed_from: carla.id,
      state: 2,
      number_of_attachments: 2,
    },
    {
      ...byAnna,
      id: TASK.private,
      uid: 'task-present',
      title: 'Buy a present',
      private: 1,
      completed: '0000-00-00 00:00:00',
    },
    { ...byAnna, id: TASK.public, uid: 'task-plants', title: `Water the plants ${NOT_HERS}` },
    { ...byAnna, id: TASK.inBobsFolder, uid: 'task-call', title: `Call back ${NOT_HERS}` },
  ]);
  await context.insert('task_folder', [
    { id: TASK.taxes, folder: FOLDER.tasks, user: USER.anna },
    { id: TASK.delegated, folder: FOLDER.tasks, user: USER.anna },
    { id: TASK.delegated, folder: bob.folders.tasks, user: bob.id },
    { id: TASK.delegated, folder: carla.folders.tasks, user: carla.id },
    { id: TASK.private, folder: FOLDER.tasks, user: USER.anna },
    { id: TASK.public, folder: FOLDER.publicTasks, user: USER.anna },
    { id: TASK.inBobsFolder, folder: bob.folders.tasks, user: bob.id },
  ]);
  await addParticipants(scene);
  await addReminders(scene);
}

async function addParticipants({ context, carla }: Scene): Promise<void> {
  const task = TASK.delegated;
  await context.insert('task_participant', [
    { task, user: USER.anna, group_id: SALES_GROUP, accepted: 1, description: 'Bis Freitag' },
    { task, user: USER.bob, group_id: SALES_GROUP, accepted: 3, description: NOT_HERS },
    { task, user: USER.carla },
    // Has no address.
    { task, user: USER.link },
    { task: TASK.public, user: USER.anna, description: NOT_HERS },
  ]);
  await context.insert('task_eparticipant', [
    { task, mail: 'robin@partner.example', display_name: null },
    // To the table's key, this is Carla's address.
    { task, mail: carla.email.replace('a', 'á'), display_name: 'Carla at home' },
  ]);
  await context.insert('task_removedparticipant', { task, user: USER.dora, description: NOT_HERS });
}

async function addReminders({ context, bob }: Scene): Promise<void> {
  const reminder = (object_id: number, task: number, folder: number) => ({
    object_id,
    target_id: `${task}`,
    folder: `${folder}`,
    module: ITEM_MODULE.task,
    userid: USER.anna,
    alarm: '2024-10-27 01:30:00',
    last_modified: 1705309200000,
  });
  await context.insert('reminder', [
    { ...reminder(REMINDER.taxes, TASK.taxes, FOLDER.tasks), description: 'Belege!' },
    // It names a folder through which Anna does not see the task.
    reminder(REMINDER.delegated, TASK.delegated, bob.folders.tasks),
    { ...reminder(REMINDER.public, TASK.public, FOLDER.publicTasks), description: NOT_HERS },
    { ...reminder(REMINDER.bobs, TASK.delegated, bob.folders.tasks), userid: bob.id, description: NOT_HERS },
    {
      ...reminder(REMINDER.oldCalendar, TASK.taxes, FOLDER.calendar),
      module: ITEM_MODULE.event,
      description: NOT_HERS,
    },
  ]);
}
