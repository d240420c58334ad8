import { beforeAll, expect, test } from 'vitest';
import { KINDS } from '#kinds';
import { possibleRoles, roleIn } from '#model';
import { addFiles, change, edited, MY_FILES } from '../extract/archives.js';
import { cliJson, exportSample, runCli, sampleSource } from '../support/index.js';

let archive: string;
beforeAll(async () => {
  archive = await exportSample(await sampleSource(), 'anna', ['--include', 'all']);
});

const list = async (file, kind) => (await runCli(['inspect', file, '--list', kind])).stdout.split('\n');

test('a file is listed with its folder, the name of its current version, and the size of all versions', async () => {
  const renamed = await edited(archive, (edit) =>
    change(edit, 'drive/infostore_document', { version_number: 4 }, { filename: 'other.txt' }),
  );
  expect((await list(renamed, 'drive')).slice(0, 6)).toEqual([
    '      ID  Date (UTC)             Size  Type        Name',
    '    7701  2024-01-15 09:00       41 B  file        My files/Projects/Résumé 📄.txt  (3 versions: other.txt; 1 WebDAV property: status)',
    '    7702  2024-01-15 09:00       70 B  file        My files/Pictures/harbour.png',
    '    7703  2024-01-15 09:00        0 B  file        My files/empty.txt',
    '    7704  2024-01-15 09:00      126 B  file        My files/Projects/Années passées/backup.zip',
    '    7705  2024-01-15 09:00             file        My files/Documents/A note',
  ]);
});

test('events and tasks are in the folder where the user sees them, and an attachment names its item', async () => {
  const { items } = await cliJson(['inspect', archive, '--list', 'all']);
  const named = (name) => items.find((item) => item.name === name);
  expect(named('Lunch')).toEqual({
    kind: 'calendar',
    noun: 'event',
    id: 7505,
    name: 'Lunch',
    folder: 7403,
    path: 'Rowing club/Holidays 🏖️',
    date: '2024-06-04 10:00',
    details: [],
    parts: [
      { noun: 'attendee', count: 2, names: ['bob@source.example', 'anna@source.example'] },
      { noun: 'alarm', count: 1, names: [] },
    ],
  });
  expect(named('Day off').date).toBe('2024-06-07');
  expect(named('Buy a present').path).toBe('Tasks');
  expect(named('agenda.txt')).toMatchObject({ bytes: 14, details: ['of event "Standup, later"'] });
  expect([...new Set(items.map(({ kind }) => kind))]).toEqual(
    KINDS.filter(({ carried }) => carried !== 'for-teams').map(({ name }) => name),
  );
});

test('control characters are spelled out', async () => {
  const hostile = await edited(archive, (edit) => addFiles(edit, [[MY_FILES, '\u001b[2J\r\n\u009b\u202ex']]));
  expect((await list(hostile, 'drive')).at(-2)).toMatch(/ My files\/\\u001b\[2J\\u000d\\u000a\\u009b\\u202ex$/);
});

test('neither the list nor the page shows a secret or an unknown column', async () => {
  let planted = 0;
  const marked = await edited(archive, (edit) => {
    for (const kind of KINDS) {
      for (const { name, roles } of kind.tables) {
        const rows = edit.rows(kind.name, name);
        const secrets = [...roles].filter(([, role]) => possibleRoles(role).some(({ secret }) => secret));
        for (const row of rows) {
          for (const [column, role] of secrets.filter(([, role]) => role.secret || roleIn(role, row).secret)) {
            row[column] = `MARKER ${role.name} ${planted++}`;
          }
          for (const column of ['newColumn', 'title', 'field65', 'primary_addr'])
            if (!roles.has(column)) row[column] = 'MARKER';
        }
        if (rows.length > 0) edit.setRows(kind.name, name, rows);
      }
    }
  });
  expect(planted).toBeGreaterThan(20);
  for (const flags of [
    ['--list', 'all'],
    ['--list', 'all', '--json'],
    ['--html', '-'],
  ]) {
    const { stdout } = await runCli(['inspect', marked, ...flags]);
    expect([stdout.includes('Standup'), stdout.includes('MARKER')]).toEqual([true, false]);
  }
});

test('a row whose item is missing is still listed', async () => {
  const broken = await edited(archive, (edit) => edit.editRows('drive', 'infostore', (rows) => rows.pop()));
  expect((await list(broken, 'drive')).at(-2)).toMatch(/5 B {2}version {5}menu\.txt$/);
});

test('a kind that does not exist or was not exported is wrong usage', async () => {
  const without = await edited(archive, (edit) => {
    for (const table of Object.keys(edit.manifest.kinds.tasks.tables)) edit.removeTable('tasks', table);
    delete edit.manifest.kinds.tasks;
  });
  expect(await runCli(['inspect', archive, '--list', 'files'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/There is no kind "files"\. List one of user, .*drive.*, or all\./),
  });
  expect((await runCli(['inspect', without, '--list', 'tasks'])).stderr).toContain(
    'The archive does not hold the kind "tasks"',
  );
});

test('an altered table exits 3', async () => {
  const alter = ({ entries }) =>
    entries.get('data/tasks/task.ndjson').write('X', entries.get('data/tasks/task.ndjson').indexOf('Buy'));
  expect((await runCli(['inspect', await edited(archive, alter, { stale: true }), '--list', 'tasks'])).code).toBe(3);
});
