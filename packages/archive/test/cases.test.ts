import { expect, test } from 'vitest';
import { editArchive } from '../../../test/support/edit-archive.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { CASES_ENTRY, CaseLog, readArchive, writeArchive } from '../src/index.js';
import { collect, ending, failureOf, sampleFile, streamOf } from './sample-archive.js';

const CASES = [
  { code: 'share', subject: 'folders', object: { noun: 'folder', id: 31, path: ['a/b', 'Zoë\n🦊'] }, rights: ['read'] },
  { code: 'share', subject: 'folders', party: { noun: 'user', address: 'bob@example.com' }, count: 2 },
];
const BOB = { userId: 4, login: 'bob', email: 'bob@example.com', displayName: 'Bob Example' };

const casesIn = (path) => readArchive(path, {}, async (archive) => (await collect(archive.cases())).flat());

async function withCases() {
  const path = tempPath('cases.zip');
  await writeArchive(path, {}, async (writer) => {
    await writer.addCases(streamOf(CASES));
    return ending();
  });
  return path;
}

test('cases come back as they were written', async () => {
  expect(await casesIn(await withCases())).toEqual(CASES);
});

test('an archive without a list of cases has its examples for cases, and one for the rest', async () => {
  const path = await sampleFile();
  await editArchive(path, path, ({ manifest, entries }) => {
    manifest.formatVersion = 1;
    entries.set('report.json', Buffer.from(String(entries.get('report.json')).replace('"count": 1', '"count": 31')));
  });
  expect(await casesIn(path)).toEqual([
    { code: 'share', subject: 'folders', detail: 'Team' },
    { code: 'share', subject: 'folders', count: 30 },
  ]);
});

test.each([
  ['json-malformed', '{', {}],
  ['report-invalid', '{"code":"share"}', {}],
  ['report-invalid', '{"code":"share","subject":"folders","rights":"read"}', {}],
  ['entry-altered', '{"code":"share","subject":"folders"}', { stale: true }],
])('a list of cases is refused as %s with the line %s', async (code, line, options) => {
  const path = await withCases();
  await editArchive(path, path, (edit) => edit.setLines(CASES_ENTRY, [...edit.lines(CASES_ENTRY), line]), options);
  expect(await failureOf(casesIn(path))).toMatchObject({
    name: 'ArchiveError',
    code,
    problems: [{ entry: CASES_ENTRY }],
  });
});

test('an archive can have several members, each once', async () => {
  const withOthers = async (otherMembers) =>
    editArchive(await withCases(), tempPath('team.zip'), ({ manifest }) => Object.assign(manifest, { otherMembers }));
  expect(await casesIn(await withOthers([BOB]))).toEqual(CASES);
  expect(await failureOf(casesIn(await withOthers([BOB, BOB])))).toMatchObject({
    code: 'manifest-invalid',
    message: expect.stringContaining('two members have the same userId'),
  });
  expect(await casesIn(await withOthers([]))).toEqual(CASES);
});

test('a log gives back any number of cases group by group, in order and in small batches', () =>
  CaseLog.use(async (log) => {
    for (let count = 0; count < 15_000; count++) log.add({ code: ['a', 'b', 'b'][count % 3], subject: '\n', count });
    const batches = await collect(log.read(['b', 'absent', 'a']));
    const counts = Array.from({ length: 15_000 }, (_, count) => count);
    expect(batches.flat().map(({ count }) => count)).toEqual([
      ...counts.filter((count) => count % 3 > 0),
      ...counts.filter((count) => count % 3 === 0),
    ]);
    expect(Math.max(...batches.map(({ length }) => length))).toBeLessThan(4000);
  }));
