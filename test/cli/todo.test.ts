import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { exportUser, inspectArchive, type ReportItem } from '#api';
import { editArchive } from '../support/edit-archive.js';
import {
  cliJson,
  EVENT,
  FOLDER,
  type Installation,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  snapshot,
  TARGET_CONTEXT,
  tempPath,
} from '../support/index.js';

const EXPORT = ['export', '-c', SOURCE_CONTEXT, '-u', 'anna', '--include', 'all'];
const FORMAT_1 = fileURLToPath(new URL('../../samples/archives/format-1.zip', import.meta.url));
const AUTHOR = 'create objects and subfolders, read all, write all, delete all';
const VIEWER = 'view the folder, read all, write none, delete none';

const linesOf = (path) => parse(readFileSync(path), { bom: true, columns: true });

let source: Installation;
let target: Installation;
let archive: string;
let report: ReportItem[];
let todo: Record<string, string>[];
beforeAll(async () => {
  [source, target] = [await sampleSource(), await sampleTarget()];
  const path = tempPath('todo.csv');
  archive = tempPath('anna.zip');
  ({ report } = await cliJson([...EXPORT, '-o', archive, '--todo', path], { on: source }));
  todo = linesOf(path);
});

async function todoOf(args, on?) {
  const path = tempPath('todo.csv');
  await cliJson([...args, '--todo', path], { on });
  return linesOf(path);
}

const cells = (lines, pattern) =>
  lines.filter(({ code }) => pattern.test(code)).map(({ item, when, party, rights }) => [item, when, party, rights]);

test('the shares, groups, bookings and deputies can be redone from the list alone', () => {
  expect(Object.keys(todo[0])).toEqual(['user', 'impact', 'code', 'item', 'when', 'party', 'rights']);
  expect(cells(todo, /^share-(with|link)/).sort()).toEqual([
    ['Calendar', '', 'Sales', VIEWER],
    ['My files/Pictures/harbour.png', '', 'bob@source.example', 'viewer, read'],
    ['My files/Projects', '', '', VIEWER],
    ['My files/Projects', '', 'carla@source.example', AUTHOR],
    ['My files/Projects', '', 'gus@guest.example', VIEWER],
    ['My files/Projects/From Carla', '', 'carla@source.example', `administrator, ${AUTHOR}`],
    ['Rowing club', '', 'bob@source.example', AUTHOR],
    ['Rowing club/Holidays 🏖️', '', 'All users', VIEWER],
  ]);
  expect(cells(todo, /^share-received/)).toContainEqual(['Shared folders/Calendar', '', 'bob@source.example', AUTHOR]);
  expect(cells(todo, /^group-membership/)).toEqual([['Sales', '', '', '']]);
  expect(cells(todo, /^resource-attendee/)).toEqual([['Standup', '2024-06-03T07:00:00Z', 'room@source.example', '']]);
  expect(cells(todo, /^table-not-covered/)).toContainEqual([
    'deputy rights given',
    '',
    'bob@source.example',
    'calendar',
  ]);
});

test('a meeting in a public calendar is one that she will miss', () => {
  expect(todo.filter(({ item }) => item.startsWith('Summer party'))).toMatchObject([
    { user: 'anna', impact: 'lost', code: 'meeting-in-public-calendar', when: '2024-07-05T16:00:00Z' },
  ]);
  expect(report.find(({ code }) => code === 'meeting-in-public-calendar').message).toContain('will miss it');
});

test('there is one line for each case that is lost or to redo, and none that names a private contact of others', () => {
  const counted = report.flatMap(({ impact, code, count }) => (impact === 'harmless' ? [] : Array(count).fill(code)));
  expect(todo.map(({ code }) => code).sort()).toEqual(counted.sort());
  expect(cells(todo, /^private-contact/)).toContainEqual(['contact 7223 in Rowing club', '', 'bob@source.example', '']);
  expect(JSON.stringify(todo)).not.toContain('Secret');
});

test('inspect, a dry export, import and copy give the same list, with what only the target shows added', async () => {
  expect(await todoOf(['inspect', archive])).toEqual(todo);
  expect(await todoOf([...EXPORT, '--dry-run'], source)).toEqual(todo);
  const names = ['--dry-run', '--login', 'anna b'];
  const copy = ['copy', ...EXPORT.slice(1), '-d', TARGET_CONTEXT, '--to-ox-config', target.oxConfig];
  for (const lines of [
    await todoOf(['import', archive, '-c', TARGET_CONTEXT, ...names], target),
    await todoOf([...copy, ...names], source),
  ]) {
    expect(lines.filter(({ code }) => !/^(login|password)/.test(code))).toEqual(todo);
    expect(cells(lines, /^login-unusual/)).toEqual([['anna b', '', '', '']]);
  }
});

test('an archive of format 1 gives its examples, with the impact that their codes have today', async () => {
  const lines = await todoOf(['inspect', FORMAT_1]);
  expect(lines).toContainEqual(
    expect.objectContaining({ impact: 'redo', code: 'resource-attendee', item: 'room@source.example in event 7503' }),
  );
  expect(lines.map(({ code }) => code)).not.toContain('author-replaced');
  const { report: items } = await inspectArchive({ archive: FORMAT_1 });
  expect(items.find(({ code }) => code === 'share-link')).toMatchObject({ impact: 'redo', action: /new link/ });
});

test('no cell is a formula, and no text breaks a line', async () => {
  const object = { noun: 'event', name: '=1+1\n@SUM(A1)' };
  const found = {
    code: 'resource-attendee',
    subject: 'calendar_attendee',
    object,
    party: { noun: 'room', name: '-2' },
  };
  const hostile = await editArchive(archive, tempPath('hostile.zip'), (edit) =>
    edit.setLines('report/cases.ndjson', [JSON.stringify(found)]),
  );
  expect(cells(await todoOf(['inspect', hostile]), /./)).toEqual([["'=1+1 @SUM(A1)", '', "'-2", '']]);
});

test('the list is private, and replaces an earlier list but no other file', async () => {
  const path = tempPath('todo.csv');
  await cliJson(['inspect', FORMAT_1, '--todo', path]);
  expect(await cliJson(['inspect', archive, '--todo', path])).toMatchObject({ todo: path });
  expect([linesOf(path), statSync(path).mode & 0o777]).toEqual([todo, 0o600]);
  writeFileSync(path, 'mine');
  for (const taken of [path, archive]) expect((await runCli(['inspect', archive, '--todo', taken])).code).toBe(2);
  expect(readFileSync(path, 'utf8')).toBe('mine');
  const both = tempPath('both');
  expect([(await runCli([...EXPORT, '-o', both, '--todo', both], { on: source })).code, existsSync(both)]).toEqual([
    2,
    false,
  ]);
});

test('a list that cannot be written stops an import before it begins, and a refused import leaves no list', async () => {
  const before = await snapshot(target);
  const path = tempPath('todo.csv');
  const importing = (context, list) => runCli(['import', archive, '-c', context, '--todo', list], { on: target });
  expect((await importing(TARGET_CONTEXT, join(path, 'absent', 'todo.csv'))).code).not.toBe(0);
  expect((await importing('no.such.context', path)).code).not.toBe(0);
  expect([readdirSync(dirname(path)), await snapshot(target)]).toEqual([[], before]);
});

test('thousands of bookings are all listed, each with its own date, while the report stays small', async () => {
  const bookings = 4500;
  const numbered = `FROM seq_1_to_${bookings}`;
  const id = `${EVENT.standup + 100_000} + seq`;
  await source.sql(`INSERT INTO calendar_event (cid, account, id, user, folder, summary, start, startTimezone, allDay, uid, timestamp, created, modified, createdBy, modifiedBy, rangeFrom, rangeUntil)
    SELECT ${SOURCE_CONTEXT}, 0, ${id}, 7101, '${FOLDER.calendar}', CONCAT('Shift ', seq), '2025-01-01 08:00:00' + INTERVAL seq DAY,
      IF(seq = 2, NULL, 'Europe/Berlin'), seq = 3, seq, 1, 1, 1, 7101, 7101, 0, 0 ${numbered}`);
  await source.sql(`INSERT INTO calendar_attendee (cid, account, event, entity, uri, cuType)
    SELECT ${SOURCE_CONTEXT}, 0, ${id}, 7113, 'urn:uuid:unknown', 'RESOURCE' ${numbered}`);
  const output = tempPath('busy.zip');
  const batches = [];
  const onCases = (cases) => void batches.push(cases.length);
  const result = await exportUser({
    installation: { oxConfig: source.oxConfig },
    context: SOURCE_CONTEXT,
    user: 'anna',
    output,
    onCases,
  });

  const item = result.report.find(({ code }) => code === 'resource-attendee');
  expect([item.count, item.examples.length, Math.max(...batches) < bookings]).toEqual([bookings + 1, 20, true]);
  const listed = cells(await todoOf(['inspect', output]), /^resource-attendee/);
  expect(new Set(listed.map(([title]) => title)).size).toBe(bookings + 1);
  expect(listed.slice(1, 4)).toEqual([
    ['Shift 1', '2025-01-02T08:00:00Z', 'room@source.example', ''],
    ['Shift 2', '2025-01-03T08:00:00', 'room@source.example', ''],
    ['Shift 3', '2025-01-04', 'room@source.example', ''],
  ]);
});
