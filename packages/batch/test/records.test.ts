import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { inert, withoutGuards } from '#move';
import { NEEDS_SESSION, RE_ENCRYPTED } from '../../move/src/secrets/findings.js';
import { resultHeader, resultLine } from '../src/records/result-line.js';

test.each([
  ['=1+1', "'=1+1"],
  [' "@a', ` "'@a`],
  ['a;=b, -c|＋d', "a;'=b, '-c|'＋d"],
  ['a\n=b\t+c', "a\n'=b\t'+c"],
  ['anna-lena@example.com = 1 + 1', 'anna-lena@example.com = 1 + 1'],
])('the cell %j is written as %j', (text, cell) => {
  expect(inert(text)).toBe(cell);
});

test.each(['=1+1', '+4912345', 'a;=b, -c', "o'hara", "'quoted'"])('the cell %j is read back as it was', (text) => {
  expect(withoutGuards(inert(text))).toBe(text);
});

test('the result file names the accounts whose passwords must be entered again', () => {
  const row = { line: 2, user: 'anna', fromContext: '1', toContext: '2' };
  const item = (finding, account) => ({ ...finding, subject: 'user_mail_account', count: 1, examples: [account] });
  const report = [item(NEEDS_SESSION, 'Club mail'), item(RE_ENCRYPTED, 'Home mail')];
  const format = { delimiter: ',', dryRun: false };
  const text = resultHeader(format) + resultLine(row, { status: 'moved', verified: { report } }, format);

  expect(parse(text, { bom: true, columns: true })).toMatchObject([
    {
      left_behind: '',
      to_redo: '1 stored password',
      notes: expect.stringMatching(/^A stored password will not work: .* \(Club mail\)\. The user must .* again\.$/),
    },
  ]);
});
