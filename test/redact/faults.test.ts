import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { validateArchive } from '#move/validate';
import { redactArchive } from '#redact';
import { editArchive } from '../support/edit-archive.js';
import {
  exportSample,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempPath,
} from '../support/index.js';

const TASKS = 'data/tasks/task.ndjson';
let original: string;

beforeAll(async () => {
  original = await exportSample(await sampleSource());
});

async function redactEdited(edit, options = {}) {
  const archive = await editArchive(original, tempPath('faulty.zip'), edit, options);
  const output = tempPath('redacted.zip');
  return { archive, output, result: await redactArchive({ archive, output }) };
}

async function faultsOf(archive) {
  const error = await validateArchive({ archive }).catch((caught) => caught);
  return [error.code, ...error.problems.map(({ code, entry, line }) => [code, entry, line].join(' ').trim())];
}

const set = (kind, table, values) => (archive) => archive.editRows(kind, table, ([row]) => Object.assign(row, values));
const addLine = (line) => (archive) => archive.setLines(TASKS, [line, ...archive.lines(TASKS)]);
const repeatRow = (kind, table) => (archive) => archive.editRows(kind, table, (rows) => rows.push(rows[0]));
const replaceIn = (entry, from, to) => (archive) =>
  archive.entries.set(entry, Buffer.from(String(archive.entries.get(entry)).replace(from, to)));
const STALE = { stale: true };

test.each([
  ['a dangling ID', 'reference-invalid', set('contacts', 'prg_contacts', { fid: 99999 })],
  ['a dangling ID in a path', 'reference-invalid', set('drive', 'infostore', { origin: '99999/Letters' })],
  ['a dangling mail folder', 'reference-invalid', set('folders', 'virtualTree', { parentId: 'default99/Letters' })],
  [
    'a foreign organizer',
    'reference-invalid',
    set('calendar', 'calendar_event', { organizer: 'X;X-ENTITY=99:mailto:b@x' }),
  ],
  ['an unreadable organizer', 'reference-invalid', set('calendar', 'calendar_event', { organizer: 'X;X-ENTITY=99' })],
  [
    'a dangling ID in JSON',
    'reference-invalid',
    set('calendar', 'calendar_account', { provider: 'google', userConfig: btoa('{"oauthId":999}') }),
  ],
  ['a line that is no JSON', 'row-malformed', addLine('{"title":"Cut')],
  ['a nested line', 'row-malformed', addLine('{"title":{}}')],
  ['text for a number', 'row-malformed', set('tasks', 'task', { priority: 'high' })],
  ['a number for a text', 'row-malformed', set('tasks', 'task', { title: 5550100 })],
  ['a birthday that is no date', 'row-malformed', set('contacts', 'prg_contacts', { timestampfield01: '1 May' })],
  ['an unlisted column', 'row-malformed', set('tasks', 'task', { extra: 'x' })],
  ['a repeated alias', 'row-duplicate', repeatRow('user', 'user_alias')],
  ['a repeated UUID', 'row-duplicate', repeatRow('contacts', 'prg_dlist')],
  ['another login than the manifest has', 'rule-broken', set('user', 'login2user', { uid: 'Anna' })],
  ['an unknown table', 'table-unknown', (archive) => archive.setRows('tasks', 'extra', [{ a: 1 }])],
  ['a missing entry', 'entry-missing', (archive) => archive.entries.delete(TASKS), STALE],
  ['an altered entry', 'entry-altered', replaceIn(TASKS, '"cid"', '"cie"'), STALE],
  ['a wrong row count', 'row-count-mismatch', (archive) => archive.manifest.kinds.tasks.tables.task.rows++, STALE],
  ['a wrong file count', 'blob-index-invalid', (archive) => archive.manifest.kinds.drive.files.bytes++],
])('%s is found at the same place after redaction', async (_, code, edit, options = {}) => {
  const { archive, output } = await redactEdited(edit, options);
  const faults = await faultsOf(output);
  expect(faults).toEqual(await faultsOf(archive));
  expect(faults.join()).toContain(code);
});

test('an unexpected entry is kept under another name', async () => {
  const { output } = await redactEdited(() => {}, { extraEntries: [{ name: 'notes.txt', content: 'Hello' }] });
  expect(await faultsOf(output)).toEqual(['archive-damaged', expect.stringMatching(/^entry-unexpected data/)]);
});

test('a kind that is too new stays so', async () => {
  const { output } = await redactEdited((archive) => archive.manifest.kinds.tasks.version++);
  expect(await faultsOf(output)).toEqual(['archive-too-new']);
});

test.each([
  ['altered', 'entry-altered in blobs/0', (archive) => archive.entries.get('blobs/0').fill(7, 0, 1)],
  ['missing', 'entry-missing in blobs/0', (archive) => archive.entries.delete('blobs/0')],
])('%s file content marks the index, and the report says so', async (_, example, edit) => {
  const { output, result } = await redactEdited(edit, STALE);
  expect(await faultsOf(output)).toEqual(['archive-damaged', 'entry-altered blobs/index.ndjson']);
  expect(result.report.find(({ code }) => code === 'fault-approximated').examples).toEqual([example]);
});

test('overlong and 4-byte values are refused by import as before, removed ones too', async () => {
  const { output } = await redactEdited((archive) => {
    set('tasks', 'task', { title: 'ü'.repeat(300) })(archive);
    set('tasks', 'task_eparticipant', { mail: '🙂@example.com' })(archive);
    set('contacts', 'prg_contacts', { field08: '1'.repeat(65) })(archive);
    set('calendar', 'calendar_event', { organizer: `X;CN="${'n'.repeat(760)}":mailto:b@x` })(archive);
  });
  const importing = ['import', output, '--context', TARGET_CONTEXT, '--allow-redacted'];
  const { code, stderr } = await runCli(importing, { on: await sampleTarget() });
  expect(code).toBe(4);
  expect(stderr).toMatch(/task\.title .* it has 300 characters/);
  expect(stderr).toMatch(/task_eparticipant\.mail .* a 4-byte character/);
  expect(stderr).toMatch(/prg_contacts\.field08 .* it has 65 characters/);
  expect(stderr).toMatch(/calendar_event\.organizer .* it has 778 characters/);
});

test.each([
  ['user_setting_mail', 'TRUE', 'user_setting_mail: there must be exactly one row'],
  ['prg_contacts', 'fid = 6', 'prg_contacts: there must be exactly one row'],
])('export --redact takes a user without a row in %s, whom a plain export refuses', async (table, where, fault) => {
  const on = await sampleSource();
  await on.sql('SET foreign_key_checks = 0');
  await on.sql(`DELETE FROM ?? WHERE ${where}`, [table]);
  const plain = await runCli(['export', '--context', SOURCE_CONTEXT, '--user', 'anna', '-o', tempPath('a.zip')], {
    on,
  });
  expect(plain.code).toBe(4);
  const input = readFileSync(await exportSample(on, 'anna', ['--redact']));
  expect(await runCli(['validate', '-'], { input })).toMatchObject({ code: 3, stderr: expect.stringContaining(fault) });
});
