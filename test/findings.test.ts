import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { leftBehind, note, Report } from '#model';
import { assessed, FINDINGS, findingOf } from '#move/report';

const PACKAGES = join(import.meta.dirname, '..', 'packages');
const sources = readdirSync(PACKAGES, { recursive: true }).filter((file) => /^[^/]+\/src\/.*\.ts$/.test(file));
/** These make one finding for each kind or table of a list. */
const MADE_FROM_A_LIST = ['kinds-not-chosen.ts', 'uncovered-tables.ts'];

test('every finding is declared in a findings.ts, and the catalogue has all those of a move', async () => {
  const declares = (file) =>
    /(?<![.\w])(converted|leftBehind|note)\(\s*'/.test(readFileSync(join(PACKAGES, file), 'utf8'));
  const files = sources.filter(declares).filter((file) => !MADE_FROM_A_LIST.includes(basename(file)));
  expect(files.filter((file) => basename(file) !== 'findings.ts')).toEqual([]);
  const ofMove = files.filter((file) => /^(model|kinds|move)\//.test(file));
  const declared = (await Promise.all(ofMove.map((file) => import(join(PACKAGES, file))))).flatMap(Object.values);
  expect(declared.length).toBeGreaterThan(100);
  expect(declared.filter((finding) => !FINDINGS.includes(finding))).toEqual([]);
});

test('a code and a subject name one finding', () => {
  const hidden = FINDINGS.filter((finding) =>
    (finding.subjects ?? ['any']).some((subject) => findingOf({ code: finding.code, subject }) !== finding),
  );
  expect(hidden).toEqual([]);
});

test('a message is a whole sentence that leans on no other', () => {
  const texts = FINDINGS.flatMap(({ message, action }) => [message, action ?? 'None.']);
  expect(texts.filter((text) => !/^["A-Z].*[.)]$/.test(text))).toEqual([]);
  expect(
    FINDINGS.filter(({ message }) => /^(It(?! is not known)|They|These|This|Shared|Left|Copied) /.test(message)),
  ).toEqual([]);
});

test.each([
  ['left-behind', 'lost'],
  ['note', 'redo'],
  ['converted', 'harmless'],
])('an unknown finding that is %s counts as %s', (outcome, impact) => {
  const item = { code: 'of-a-plug-in', outcome, subject: 'x', message: 'Its own words.', count: 1, examples: [] };
  expect(assessed(item)).toEqual({ ...item, impact });
});

test('a report hands on every case that matters, and of the harmless ones only the examples', () => {
  const booking = leftBehind('booking', { impact: 'redo', counted: ['a', 'b'], message: 'M.', action: 'A.' });
  const remark = note('remark', { impact: 'harmless', message: 'M.' });
  const cases = [];
  const report = new Report((found) => cases.push(found));
  let worded = 0;
  for (let id = 1; id <= 1000; id++) {
    report.add(booking, 'event', {
      object: { noun: 'event', id },
      party: { noun: 'room', address: 'hall@example.com' },
    });
    report.add(remark, 'event', () => ({ object: { noun: 'event', id: ++worded } }));
  }
  expect(report.items.map(({ count, examples }) => [count, examples.length, examples[0]])).toEqual([
    [1000, 20, 'hall@example.com in event 1'],
    [1000, 20, 'event 1'],
  ]);
  expect([cases.filter(({ code }) => code === 'booking').length, cases.length, worded]).toEqual([1000, 1020, 20]);
});
