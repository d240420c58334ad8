import { beforeAll, describe, expect, test } from 'vitest';
import { type Move, moveUser, SCHEMA_VERSIONS } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('tasks in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const TAXES = 'Steuererklärung 💶';
  const task = async (title) =>
    (await move.target.sql('SELECT * FROM task WHERE id = ?', [await move.id('task', title)]))[0];

  test('of private folders arrive, delegated ones too, each in one folder of the new user', async () => {
    const folder = await move.id('folder', 'Tasks');
    expect(
      await values(
        `SELECT title, uid, folder, user, created_from, changed_from FROM task LEFT JOIN task_folder USING (cid, id) WHERE id > 9700 ORDER BY 1`,
      ),
    ).toEqual([
      ['Buy a present', 'task-present', folder, 9101, 9101, 9101],
      [TAXES, 'task-taxes', folder, 9101, 9101, 9101],
      ['Write the offer', 'task-offer', folder, 9101, 9101, 9101],
    ]);
  });

  test('keep times, amounts and recurrence exactly, and lose the project', async () => {
    expect(await task(TAXES)).toMatchObject({
      filename: 'taxes.ics',
      description: '',
      categories: null,
      creating_date: '2024-01-15 09:00:00',
      start: '2024-03-31 02:30:00',
      end: '2024-10-27 02:30:00',
      full_time: 0,
      target_duration: '9007199254740993',
      target_costs: '9999999999.99',
      actual_costs: '-0.10',
      recurrence_type: 4,
      recurrence_count: 3,
      project: null,
    });
    expect(await task('Buy a present')).toMatchObject({ private: 1, completed: '0000-00-00 00:00:00', start: null });
  });

  test('count the attachments that they really have', async () => {
    expect((await task(TAXES)).number_of_attachments).toBe(1);
    expect((await task('Write the offer')).number_of_attachments).toBe(0);
  });

  test("keep the user's answer, without the group that she was invited through", async () => {
    expect(
      await values('SELECT task, user, group_id, accepted, description FROM task_participant WHERE task > 9700'),
    ).toEqual([[await move.id('task', 'Write the offer'), 9101, null, 1, 'Bis Freitag']]);
    expect(await values('SELECT * FROM task_removedparticipant WHERE task > 9700')).toEqual([]);
  });

  test('have colleagues as external participants, unless their address is listed already', async () => {
    const offer = await move.id('task', 'Write the offer');
    expect(
      await values('SELECT task, mail, display_name FROM task_eparticipant WHERE task > 9700 ORDER BY mail'),
    ).toEqual([
      [offer, 'bob@source.example', 'Bob Example'],
      [offer, 'cárla@source.example', 'Carla at home'],
      [offer, 'robin@partner.example', null],
    ]);
  });

  test("keep the user's reminders, which name the folder that the task is in", async () => {
    const folder = `${await move.id('folder', 'Tasks')}`;
    expect(
      await values(
        'SELECT object_id > 9800, module, target_id, folder, alarm, description FROM reminder WHERE userid = @user ORDER BY description',
      ),
    ).toEqual([
      [1, 4, `${await move.id('task', 'Write the offer')}`, folder, '2024-10-27 01:30:00', null],
      [1, 4, `${await move.id('task', TAXES)}`, folder, '2024-10-27 01:30:00', 'Belege!'],
    ]);
  });
});
