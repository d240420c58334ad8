import { beforeAll, describe, expect, test } from 'vitest';
import { editArchive } from '../support/edit-archive.js';
import { cliJson, exportSample, runCli, sampleSource, tempPath } from '../support/index.js';

const TASKS = 'data/tasks/task.ndjson';
const TASK_FOLDERS = 'data/tasks/task_folder.ndjson';

let archive: string;
beforeAll(async () => {
  archive = await exportSample(await sampleSource());
});

describe('inspect, with no database', () => {
  test('shows who and from where, the kinds, the folder tree, the quota and what was left behind', async () => {
    const { code, stdout } = await runCli(['inspect', archive, '--details']);
    expect(code).toBe(0);
    for (const text of [
      'Anna Example',
      'anna@source.example',
      '7001',
      'mail-accounts',
      '723 B',
      'Not carried',
      'share link',
    ])
      expect(stdout).toContain(text);
    expect(stdout).toMatch(/^( +)Projects\n\1 +Années passées$/m);
  });

  test('shows when the user was exported', async () => {
    const dated = await editArchive(archive, tempPath('dated.zip'), ({ manifest }) => {
      manifest.createdAt = '2024-01-15T23:30:05.123Z';
    });
    const { stdout } = await runCli(['inspect', dated], { env: { TZ: 'Asia/Tokyo' } });
    expect(stdout).toMatch(/\n +Exported +2024-01-15 23:30:05 UTC by usercopy /);
  });

  test('even --force does not let the page replace the archive', async () => {
    const { code, json } = await runCli(['inspect', archive, '--html', archive, '--force', '--json']);
    expect([code, json().error.code]).toEqual([2, 'same-file']);
  });

  test('counts rows and files per kind', async () => {
    const { source, quota, kinds } = await cliJson(['inspect', archive]);
    expect(source).toMatchObject({ contextId: 7001, contextName: 'source.example', userId: 7103, login: 'anna' });
    expect(quota).toEqual({ bytes: 723, driveBytes: 528, contextBytes: 195 });
    expect(kinds.find(({ kind }) => kind === 'drive')).toMatchObject({
      tables: { infostore: 9, infostore_document: 19 },
      files: 10,
      fileBytes: 528,
    });
  });
});

describe('validate, with no database', () => {
  /** Validates a changed copy of the archive, and returns its problems. */
  async function problemsAfter(change, options) {
    const file = await editArchive(archive, tempPath('changed.zip'), change, options);
    const result = await runCli(['validate', file, '--json']);
    expect(result.code).toBe(3);
    return result.json().error.problems;
  }

  const editSecondRow = (table, columns) => (edited) =>
    edited.editRows('tasks', table, (rows) => Object.assign(rows[1], columns));
  const stale = { stale: true };

  test('reads no option of an installation', async () => {
    const flags = ['--ox-config', '/none', '--configdb', 'junk', '--state-dir', '/none'];
    expect(await runCli(['validate', archive, ...flags])).toMatchObject({ code: 0, stderr: '' });
  });

  test('names a missing entry', async () => {
    expect(await problemsAfter(({ entries }) => entries.delete(TASKS), stale)).toContainEqual(
      expect.objectContaining({ entry: TASKS, code: expect.stringContaining('missing') }),
    );
  });

  test('names an unexpected entry', async () => {
    const problems = await problemsAfter(({ entries }) => entries.set('notes.txt', Buffer.from('Notes')), stale);
    expect(problems).toMatchObject([{ entry: 'notes.txt', code: expect.stringContaining('unexpected') }]);
  });

  test('names an altered entry', async () => {
    const problems = await problemsAfter(
      ({ entries }) => entries.get(TASKS).write('T', entries.get(TASKS).indexOf('task-taxes')),
      stale,
    );
    expect(problems).toContainEqual(
      expect.objectContaining({ entry: TASKS, code: expect.stringContaining('altered') }),
    );
  });

  test('names the line of a row of the wrong shape', async () => {
    expect(await problemsAfter(editSecondRow('task', { state: 'done' }))).toContainEqual(
      expect.objectContaining({ entry: TASKS, line: 2, message: expect.stringContaining('state') }),
    );
  });

  test('names the line of a reference that leads out of the archive', async () => {
    expect(await problemsAfter(editSecondRow('task_folder', { folder: 7413 }))).toContainEqual(
      expect.objectContaining({ entry: TASK_FOLDERS, line: 2, message: expect.stringContaining('7413') }),
    );
  });
});
