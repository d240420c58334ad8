import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { ZipArchive } from 'archiver';
import { beforeAll, describe, expect, test } from 'vitest';
import { archiveEntries, cliJson, exportSample, runCli, sampleSource, tempPath } from '../support/index.js';

const TASKS = 'data/tasks/task.ndjson';
const TASK_FOLDERS = 'data/tasks/task_folder.ndjson';

let archive: string;
beforeAll(async () => {
  archive = await exportSample(await sampleSource());
});

describe('inspect, with no database', () => {
  test('shows who and from where, the kinds, the folder tree, the quota and what was left behind', async () => {
    const { code, stdout } = await runCli(['inspect', archive]);
    expect(code).toBe(0);
    for (const text of [
      'Anna Example',
      'anna@source.example',
      '7001',
      'mail-accounts',
      '723 B',
      'Left behind',
      'share link',
    ])
      expect(stdout).toContain(text);
    expect(stdout).toMatch(/^( +)Projects\n\1 +Années passées$/m);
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
  async function problemsAfter(change) {
    const entries = await archiveEntries(archive);
    change(entries);
    const zip = new ZipArchive();
    for (const [name, bytes] of Object.entries(entries)) zip.append(bytes, { name });
    const file = tempPath('changed.zip');
    await Promise.all([writeFile(file, zip), zip.finalize()]);
    const result = await runCli(['validate', file, '--json']);
    expect(result.code).toBe(3);
    return result.json().error.problems;
  }

  /** Changes the second row of a table, and the manifest to match. */
  const editRow = (name, columns) => (entries) => {
    const lines = String(entries[name]).split('\n');
    lines[1] = JSON.stringify({ ...JSON.parse(lines[1]), ...columns });
    entries[name] = Buffer.from(lines.join('\n'));
    const manifest = JSON.parse(entries['manifest.json']);
    manifest.entries[name] = {
      size: entries[name].length,
      sha256: createHash('sha256').update(entries[name]).digest('hex'),
    };
    entries['manifest.json'] = Buffer.from(JSON.stringify(manifest));
  };

  test('names a missing entry', async () => {
    expect(await problemsAfter((entries) => delete entries[TASKS])).toContainEqual(
      expect.objectContaining({ entry: TASKS, code: expect.stringContaining('missing') }),
    );
  });

  test('names an unexpected entry', async () => {
    const problems = await problemsAfter((entries) => Object.assign(entries, { 'notes.txt': Buffer.from('Notes') }));
    expect(problems).toMatchObject([{ entry: 'notes.txt', code: expect.stringContaining('unexpected') }]);
  });

  test('names an altered entry', async () => {
    const problems = await problemsAfter((entries) => entries[TASKS].write('T', entries[TASKS].indexOf('task-taxes')));
    expect(problems).toContainEqual(
      expect.objectContaining({ entry: TASKS, code: expect.stringContaining('altered') }),
    );
  });

  test('names the line of a row of the wrong shape', async () => {
    expect(await problemsAfter(editRow(TASKS, { state: 'done' }))).toContainEqual(
      expect.objectContaining({ entry: TASKS, line: 2, message: expect.stringContaining('state') }),
    );
  });

  test('names the line of a reference that leads out of the archive', async () => {
    expect(await problemsAfter(editRow(TASK_FOLDERS, { folder: 7413 }))).toContainEqual(
      expect.objectContaining({ entry: TASK_FOLDERS, line: 2, message: expect.stringContaining('7413') }),
    );
  });
});
