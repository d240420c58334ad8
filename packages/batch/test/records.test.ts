import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { inert } from '#move';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { NEEDS_SESSION, RE_ENCRYPTED } from '../../move/src/secrets/findings.js';
import { ResultFile } from '../src/records/result-file.js';

test.each([
  ['=1+1', "'=1+1"],
  [' "@a', ` "'@a`],
  ['a;=b, -c|＋d', "a;'=b, '-c|'＋d"],
  ['a\n=b\t+c', "a\n'=b\t'+c"],
  ['anna-lena@example.com = 1 + 1', 'anna-lena@example.com = 1 + 1'],
])('the cell %j is written as %j', (text, cell) => {
  expect(inert(text)).toBe(cell);
});

test('the result file names the accounts whose passwords must be entered again', async () => {
  const directory = tempDirectory();
  const path = join(directory, 'users.result.csv');
  const row = { line: 2, user: 'anna', fromContext: '1', toContext: '2' };
  const item = (finding, account) => ({ ...finding, subject: 'user_mail_account', count: 1, examples: [account] });
  const report = [item(NEEDS_SESSION, 'Club mail'), item(RE_ENCRYPTED, 'Home mail')];
  const results = await ResultFile.create(path, directory, 1, ',');
  await results.add(0, row, { status: 'moved', verified: { report } });
  await results.finish(Readable.from([row]));

  expect(parse(readFileSync(path), { bom: true, columns: true })).toMatchObject([
    {
      left_behind: 'password-needs-login-password in user_mail_account (1)',
      notes: expect.stringMatching(/authorize it again: Club mail$/),
    },
  ]);
});
