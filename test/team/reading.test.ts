import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { extracted, filesIn } from '../extract/archives.js';
import { addManyEvents } from '../support/bulk-data.js';
import {
  addAttachment,
  addDriveFile,
  addFolder,
  archiveEntries,
  cliJson,
  emptyInstallation,
  type Installation,
  ITEM_MODULE,
  MODULE,
  runCli,
  tempPath,
} from '../support/index.js';

let installation: Installation;
let archive: string;
let files: Record<string, string>;
let items: Record<string, number>;

/** Ada's weekly meeting with Bo has one changed occurrence without him, and one to which only Cy is added. */
async function addMeeting(context, ada, bo, cy) {
  await addManyEvents(context, ada, bo, 3);
  const change = (sql, ...values) => context.installation.write(sql, values);
  await change("UPDATE calendar_event SET uid = 'weekly', series = 1, summary = CONCAT('Meeting ', id)");
  await change("UPDATE calendar_event SET rrule = 'FREQ=WEEKLY', start = '2024-01-15 09:00:00' WHERE id = 1");
  await change("UPDATE calendar_event SET recurrence = '20240122T080000Z' WHERE id = 2");
  await change("UPDATE calendar_event SET recurrence = '20240129T080000Z' WHERE id = 3");
  await change('DELETE FROM calendar_attendee WHERE event = 2 AND entity = ?', bo.id);
  const attendee = { account: 0, event: 3, uri: `mailto:${cy.email}`, cuType: 'INDIVIDUAL', partStat: 'TENTATIVE' };
  await context.insert('calendar_attendee', { ...attendee, entity: cy.id, folder: String(cy.folders.calendar) });
  const alarm = { account: 0, event: '1', action: 'DISPLAY' };
  await context.insert('calendar_alarm', [
    { ...alarm, id: 1, user: ada.id, triggerDuration: '-PT5M' },
    { ...alarm, id: 2, user: bo.id, triggerDuration: '-PT1H' },
  ]);
  const attachment = { module: ITEM_MODULE.event, attached: 1, created_by: ada.id };
  await addAttachment(context, { ...attachment, filename: 'agenda.txt', content: 'Agenda' });
}

async function addSharedTask(context, ada, bo) {
  const id = await context.nextId('task');
  await context.insert('task', { id, uid: 'pack', title: 'Pack', created_from: ada.id, changed_from: ada.id });
  await context.insert(
    'task_folder',
    [ada, bo].map((user) => ({ id, folder: user.folders.tasks, user: user.id })),
  );
  await context.insert('task_participant', { task: id, user: bo.id, accepted: 2 });
  const reminder = { object_id: 1, module: 4, target_id: String(id), alarm: '2024-02-01 08:00:00' };
  await context.insert('reminder', { ...reminder, userid: bo.id, folder: String(bo.folders.tasks) });
}

beforeAll(async () => {
  installation = await emptyInstallation();
  const context = await installation.addContext({ id: 1 });
  const users = [];
  for (const login of ['adalind', 'bolivar', 'cyprian']) {
    users.push(await context.addUser({ login }));
    await addDriveFile(context, users.at(-1), { name: 'notes.txt', versions: [login] });
  }
  const [ada, bo, cy] = users;
  await addMeeting(context, ada, bo, cy);
  await addSharedTask(context, ada, bo);
  const folder = await addFolder(context, ada, { parent: 15, fname: 'Handbook', module: MODULE.drive });
  await addDriveFile(context, ada, { folder_id: folder, name: 'rules.txt', versions: ['Be kind'] });
  archive = tempPath('team.zip');
  const members = users.flatMap(({ login }) => ['--user', login]);
  await cliJson(['export', '-c', 1, ...members, '--public-folder', folder, '-o', archive], { on: installation });
  const result = await extracted(archive);
  [files, items] = [filesIn(result.directory), result.items];
});

const lines = (path: string, name: string) =>
  files[path]
    .replaceAll('\r\n ', '')
    .split('\r\n')
    .filter((line) => line.startsWith(name));

test('extract gives each member and the public folders a directory', () => {
  expect(Object.entries(files).filter(([path]) => path.startsWith('Drive/'))).toEqual([
    ['Drive/Public folders/Handbook/rules.txt', 'Be kind'],
    ['Drive/adalind/My files/notes.txt', 'adalind'],
    ['Drive/bolivar/My files/notes.txt', 'bolivar'],
    ['Drive/cyprian/My files/notes.txt', 'cyprian'],
  ]);
  expect(lines('Contacts/Members.vcf', 'BEGIN')).toHaveLength(3);
  expect(items).toMatchObject({ events: 3, tasks: 1, attachments: 1 });
});

test('each calendar has the occurrences that its owner attends, with their own alarms', () => {
  const [ada, bo, cy] = ['adalind', 'bolivar', 'cyprian'].map((login) => `Calendars/${login}/Calendar.ics`);
  expect([ada, bo, cy].map((path) => lines(path, 'SUMMARY').map((line) => line.at(-1)))).toEqual([
    ['1', '2', '3'],
    ['1', '3'],
    ['3'],
  ]);
  expect([ada, bo].map((path) => lines(path, 'EXDATE').length)).toEqual([0, 1]);
  expect([ada, bo, cy].map((path) => lines(path, 'TRIGGER'))).toEqual([['TRIGGER:-PT5M'], ['TRIGGER:-PT1H'], []]);
  expect(lines(bo, 'ORGANIZER')[0]).toMatch(/mailto:adalind@/);
  for (const path of [ada, bo]) expect(files[lines(path, 'X-USERCOPY-ATT')[0].split(':')[1]]).toBe('Agenda');
});

test("a task is in each member's list, with the answer under the right name", () => {
  const [ada, bo] = ['adalind', 'bolivar'].map((login) => `Tasks/${login}/Tasks.ics`);
  expect(lines(ada, 'ATTENDEE')).toEqual([expect.stringMatching(/DECLINED.*mailto:bolivar@/)]);
  expect(lines(bo, 'ORGANIZER')[0]).toMatch(/mailto:adalind@/);
  expect([ada, bo].map((path) => lines(path, 'TRIGGER').length)).toEqual([0, 1]);
});

test('inspect names the members, and whose each folder is', async () => {
  const { stdout } = await runCli(['inspect', archive]);
  expect(stdout).toContain('A team of 3');
  expect(stdout).toMatch(/Members\n\s+adalind\s+user 3/);
  expect(stdout).toContain('Public folders: Handbook (drive)');
  expect((await runCli(['inspect', archive, '--list', 'drive'])).stdout).toContain('bolivar/My files/notes.txt');
  const page = tempPath('team.html');
  await runCli(['inspect', archive, '--html', page]);
  expect(readFileSync(page, 'utf8')).toContain('and 2 other members</h1>');
  expect(readFileSync(page, 'utf8')).toContain('cyprian: My files');
});

test('an export prints the command that disables each member', async () => {
  const { stdout, stderr } = await runCli(['export', '-c', 1, '--all-users', '--dry-run'], { on: installation });
  expect((stdout + stderr).match(/(?<=changeuser -c 1 -u )\w+/g)).toEqual(['adalind', 'bolivar', 'cyprian']);
});

test('a redacted team is still a valid team, and names no member', async () => {
  const output = tempPath('redacted.zip');
  await cliJson(['redact', archive, '-o', output]);
  const { users, publicFolders } = await cliJson(['validate', output]);
  expect(users.map(({ userId }) => userId)).toEqual([3, 4, 5]);
  expect(publicFolders).toHaveLength(1);
  expect(Object.values(await archiveEntries(output)).join('')).not.toMatch(/adalind|bolivar|cyprian|Handbook/i);
});
