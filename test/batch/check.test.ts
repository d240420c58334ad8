import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { cliJson, freePort, runCli, sampleSource, sampleTarget, snapshot, tempPath } from '../support/index.js';
import { migration } from './migration.js';

const codes = (result) => result.json().failures.map(({ line, code }) => `${line} ${code}`);

test('the sample list moves its users, under their new names, and says what each left behind', async () => {
  const [source, target] = [await sampleSource(), await sampleTarget()];
  const list = tempPath('users.csv');
  copyFileSync(new URL('../../samples/users.csv', import.meta.url), list);
  const batch = (...flags) => cliJson(['batch', list, '--to-ox-config', target.oxConfig, ...flags], { on: source });

  const plan = await batch('--dry-run', '--include', 'all');
  const result = await batch('--include', 'all');

  expect(plan).toMatchObject({ pending: 4, failed: 0 });
  expect(result).toMatchObject({ moved: 4, failed: 0 });
  for (const { report } of [plan, result]) {
    expect(report).toContainEqual(expect.objectContaining({ code: 'guest-account', users: 1 }));
  }
  expect(
    await target.values(`SELECT l.uid, field01 FROM login2user l JOIN prg_contacts c ON c.cid = l.cid AND c.userid = l.id
      WHERE l.id > 9100 AND l.uid IN ('pmueller', 'dora') ORDER BY l.uid`),
  ).toEqual([
    ['dora', 'Dora Sørensen'],
    ['pmueller', 'Müller, Petra'],
  ]);
  const rows = parse(readFileSync(result.resultFile), { bom: true, columns: true });
  expect(rows.map(({ line, user, status }) => `${line} ${user} ${status}`)).toEqual([
    '2 anna moved',
    '3 007 moved',
    '4 petra moved',
    '5 dora moved',
  ]);
  expect(rows[0]).toMatchObject({
    left_behind: expect.stringMatching(/\d+ items in other people's folders/),
    to_redo: expect.stringMatching(/\d+ shares/),
  });
});

test('a dry run names every bad row and changes nothing, and a real run fails the same rows alone', async () => {
  const m = await migration(['ada', 'ben', 'cy', 'di', 'ed', 'flo', 'gus', 'hal']);
  await m.target.context(3).addUser({ login: 'gus' });
  const [[location]] = await m.source.values(
    "SELECT file_store_location FROM infostore_document JOIN login2user ON id = created_by WHERE uid = 'hal' AND version_number = 1",
  );
  rmSync(join(m.source.filestore, '1_ctx_store', location));
  m.writeList(
    'ada,1,2',
    'nobody,1,2',
    'ben,9,2',
    'ben,1,9',
    'ben,1',
    'ada,context1.example,3',
    'ben,1,2,ada',
    'cy,1,context2.example,,ADA@context1.example',
    'di,1,2,,,Ada Example',
    'ed,1,2,,no address',
    'flo,1,2,,,Example, Flo',
    'gus,1,3',
    'hal,1,2',
    'ben,1,2',
  );
  const before = await snapshot(m.target);

  const dry = await m.batch('--dry-run', '--json');

  const expected = [
    '3 no-such-user',
    '4 no-such-context',
    '5 no-such-context',
    '6 row-invalid',
    '7 user-repeated',
    '8 login-repeated',
    '9 email-repeated',
    '10 display-name-repeated',
    '11 name-invalid',
    '12 row-invalid',
    '13 login-taken',
    '14 file-missing',
  ];
  expect([dry.code, codes(dry)]).toEqual([1, expected]);
  expect(dry.json().failures[10].message).toContain('Import under another with the column login.');
  expect(await snapshot(m.target)).toEqual(before);
  expect(readdirSync(m.directory)).toEqual(['users.csv', 'users.result.csv', 'users.todo.csv']);

  const real = await m.batch('--json');

  expect([real.code, codes(real)]).toEqual([1, expected]);
  expect(await m.arrivals()).toEqual(['ada', 'ben', 'gus']);
});

test('quota is summed per target: rows that fill it exactly pass, and the next is refused', async () => {
  const m = await migration(['ada', 'ben', 'petra', 'cy', 'di'], { quota: 20 });
  m.writeList('ada,1,2', 'ben,1,context2.example', 'petra,1,2', 'cy,1,2', 'di,1,3');

  const dry = await m.batch('--dry-run');

  expect(dry.code).toBe(1);
  expect(dry.stdout.split('\n')).toEqual([
    '✗ Dry run: 4 of 5 users can be moved; 0 moved earlier, 1 bad. Nothing was changed.',
    expect.stringContaining(m.resultFile),
    '',
    'Quota per target',
    '  Context  Users  Needed       Free  In personal stores',
    '  2            3    30 B       20 B                10 B',
    '  3            1    10 B  unlimited                 0 B',
    '',
    'Bad rows',
    expect.stringMatching(
      /^ {2}Line 5, cy: The files need 30 bytes.* 10 are this user's and 20 those of earlier rows\.$/,
    ),
    '',
    expect.stringMatching(/^Next: usercopy batch \S+users\.csv (?!.*--dry-run)/),
    '',
  ]);
  await m.batch();
  await m.expectExactlyOnce(['ada', 'ben', 'petra', 'di']);
});

test('a quota on the number of objects is summed too', async () => {
  const m = await migration(['ada', 'ben', 'cy']);
  await m.target.context(2).insert('quota_context', { module: 'infostore', value: 2 });

  expect(codes(await m.batch('--dry-run', '--json'))).toEqual(['4 object-quota-exceeded']);
});

test('the list that users prints is taken as it is, with the contexts as options', async () => {
  const m = await migration(['ada', '-ben']);
  const { stdout } = await runCli(['users', '--context', 1, '--csv'], { on: m.source });
  writeFileSync(m.list, stdout);

  const { stderr } = await m.batch('--from-context', 1, '--to-context', 2);

  expect(m.outcomes()).toEqual(["'-ben moved", 'ada moved', 'oxadmin failed login-taken']);
  expect([stderr.includes('ignored'), await m.arrivals()]).toEqual([false, ['-ben', 'ada']]);
});

test('options apply to every row', async () => {
  const m = await migration(['ada', 'ben'], { quota: 0 });

  expect((await m.batch('--exclude', 'drive')).code).toBe(0);
  expect([await m.arrivals(), m.storedFiles()]).toEqual([['ada', 'ben'], []]);
});

test('an unreadable list, an unreachable database and a foreign result file each stop it before anyone is moved', async () => {
  const m = await migration(['ada']);
  const error = async (running) => {
    const result = await running;
    return [result.code, result.json().error.code];
  };
  const closed = `mysql://nobody:secret@127.0.0.1:${await freePort()}/configdb`;

  expect(await error(m.batch('--json', '--to-configdb', closed))).toEqual([1, 'database-unreachable']);
  expect(await error(m.batch('--json', '--include', 'mail'))).toEqual([2, 'unknown-kind']);
  expect(await error(runCli(['batch', tempPath('none.csv'), '--json']))).toEqual([2, 'file-not-found']);
  expect(existsSync(m.resultFile)).toBe(false);
  writeFileSync(m.resultFile, 'my notes');
  expect(await error(m.batch('--json'))).toEqual([2, 'output-exists']);
  m.writeList('ada,1,2', '"ben,1,2');
  expect(await error(m.batch('--json'))).toEqual([2, 'list-unreadable']);

  expect(readFileSync(m.resultFile, 'utf8')).toBe('my notes');
  expect(await m.arrivals()).toEqual([]);
});

test('no cell of the result can become a formula, whichever separator a spreadsheet expects', async () => {
  const m = await migration([]);
  m.writeList('=1+1,1,2', '@SUM(A1),+1,-2', 'a;=1+1,1,2', '"b,""=2",1,2,,,c\t=3');

  await m.batch();

  const text = readFileSync(m.resultFile, 'utf8');
  expect(text).toMatch(/^\ufeffline,status,user,.*\r\n/);
  expect(m.results().map(({ user }) => user)).toEqual(["'=1+1", "'@SUM(A1)", "a;'=1+1", `b,"'=2`]);
  expect(text.split(/[,;\t\n]/).filter((cell) => /^[\s"]*[=+@-]/.test(cell))).toEqual([]);
});

test('a list with semicolons gets a result with semicolons', async () => {
  const m = await migration(['ada']);
  writeFileSync(m.list, 'user;from_context;to_context\r\nada;1;2\r\n');

  await m.batch();

  expect(readFileSync(m.resultFile, 'utf8').split('\r\n')[1]).toMatch(/^2;moved;ada;1;2;;;;3;\d+;1;10;/);
});
