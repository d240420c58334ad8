import { readFileSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readList } from '../../packages/batch/src/list/read-list.js';
import { tempPath } from '../support/temp-directory.js';

const PLAIN = 'user,from_context,to_context,display_name\n007,1,2,Jörg Größe\n';
const ROW = { user: '007', fromContext: '1', toContext: '2', displayName: 'Jörg Größe' };
const named = (name, encoding) => iconv.encode(PLAIN.replace('Jörg Größe', name), encoding);

async function read(content, options = {}) {
  const path = tempPath('users.csv');
  writeFileSync(path, content);
  const rows = [];
  await readList(path, options, async (row) => void rows.push(row));
  return rows;
}

test.each([
  ['commas', PLAIN, 2],
  ['semicolons', PLAIN.replaceAll(',', ';'), 2],
  ['tabs', PLAIN.replaceAll(',', '\t'), 2],
  [
    'tabs and empty cells',
    'login\tuser\temail\tfrom_context\tto_context\tdisplay_name\n\t"007"\t\t1\t2\tJörg Größe',
    2,
  ],
  ['a sep= line', `sep=:\n${PLAIN.replaceAll(',', ':')}`, 3],
  ['CRLF', PLAIN.replaceAll('\n', '\r\n'), 2],
  ['CR', PLAIN.replaceAll('\n', '\r'), 2],
  ['no last line end', PLAIN.trim(), 2],
  ['a byte-order mark', `\ufeff${PLAIN}`, 2],
  ['UTF-16LE with a mark', iconv.encode(PLAIN, 'utf-16le', { addBOM: true }), 2],
  ['UTF-16BE with a mark', iconv.encode(PLAIN, 'utf-16be', { addBOM: true }), 2],
  ['UTF-16LE without', iconv.encode(PLAIN, 'utf-16le'), 2],
  ['UTF-16BE without', iconv.encode(PLAIN, 'utf-16be'), 2],
  ['Windows-1252', iconv.encode(PLAIN, 'windows-1252'), 2],
  ['a title with a stray quote', `"Wave 1; user list\n\n${PLAIN}`, 4],
  ['empty rows', PLAIN.replaceAll('\n', '\n,,,\n \n'), 4],
  ['another spelling of the header', ' User , From Context ,TO-CONTEXT,DisplayName\n007,1,2,Jörg Größe', 2],
  ['quotes and spaces', '"user","from_context","to_context","display_name"\n "007", 1\u00a0,"2" , "Jörg Größe" ', 2],
  [
    'other columns, in another order',
    ',note,display_name,to_context,user,from_context,\n,"a\nb",Jörg Größe,2,007,1,',
    2,
  ],
  ['a repeated header', `${PLAIN}user,from_context,to_context,display_name\n`, 2],
])('a list with %s is read the same', async (_, content, line) => {
  expect(await read(content)).toEqual([{ line, ...ROW }]);
});

test.each([
  ['Łukasz Wałęsa', 'windows-1250'],
  ['Иван', 'windows-1251'],
  ['Ян', 'windows-1251'],
  ['Jörg Müller', 'macintosh'],
  ['Jörg Müller', 'cp850'],
  ['Ida Malmö', 'cp850'],
  ['Käthe Böhm', 'cp850'],
])('%s in %s is not misread, and is read with --encoding', async (name, encoding) => {
  await expect(read(named(name, encoding))).rejects.toThrow(/is unclear: as windows-1252, line 2 says .*--encoding/);
  expect(await read(named(name, encoding), { encoding })).toMatchObject([{ displayName: name }]);
});

test.each(['Anna “Annie” Example', 'Jörg „Jo“ Größe', 'Zoë ‘Z’ O’Brien', 'Léa « Lili » Roux', 'Sales — “North”'])(
  '%s is read from Windows-1252',
  async (name) => {
    expect(await read(named(name, 'windows-1252'))).toMatchObject([{ displayName: name }]);
  },
);

test('typographic quotes around a separator make the row faulty, and the list stays readable', async () => {
  expect(await read(named('“Example, Ben”', 'windows-1252'))).toMatchObject([
    { fault: expect.stringMatching(/^The row has more cells than the header/) },
  ]);
});

describe('with contexts from the command line', () => {
  const contexts = { fromContext: 'münchen.example', toContext: '2' };
  const users = async (content, onNote?) => (await read(content, { ...contexts, onNote })).map(({ user }) => user);

  test.each([
    ['one column', 'user\nada\nuser\n', ['ada', 'user']],
    ['empty columns', 'user;;\nada;;\n', ['ada']],
    ['logins under "login"', 'login,bytes\nada,10\nlogin,bytes\nben,0\n', ['ada', 'ben']],
    ['cells that were kept from being formulas', "user\n'+4912345\n'o'hara\n", ['+4912345', "'o'hara"]],
  ])('a list with %s names its users', async (_, content, expected) => {
    expect(await users(content)).toEqual(expected);
  });

  test('the columns that describe a user need no note', async () => {
    const notes = [];
    const list = 'user,user_id,address,state,bytes,files,movable,obstacle\nada,3,ada@example.com,enabled,10,1,yes,\n';
    expect([await users(list, (note) => notes.push(note)), notes]).toEqual([['ada'], []]);
  });

  test('a cell wins over the option, with a note', async () => {
    const notes = [];
    const rows = await read('user,to_context\nada,7\nben,\n', { ...contexts, onNote: (note) => notes.push(note) });

    expect(rows).toEqual([
      { line: 2, user: 'ada', fromContext: 'münchen.example', toContext: '7' },
      { line: 3, user: 'ben', fromContext: 'münchen.example', toContext: '2' },
    ]);
    expect(notes).toEqual(['The list has the column to_context, so --to-context only fills its empty cells.']);
  });
});

test('a guessed encoding and an ignored column are pointed out', async () => {
  const notes = [];
  const list = 'user,from_context,to_context,mail\nzoë,1,2,z@example.com';
  await read(iconv.encode(list, 'windows-1252'), { onNote: (note) => notes.push(note) });

  expect(notes).toEqual([
    'These columns are ignored: mail.',
    'The list is no Unicode. Read as windows-1252, line 2 says "zoë". If not, use --encoding.',
  ]);
});

test.each([
  ['', 'has no header'],
  ['ada,1,2\n', 'has no header'],
  ['Title\nuser,from_context,target\nada,1,2\n', 'lacks to_context in its header (line 2)'],
  ['user,from_context,to_context,User\n', 'has the column user twice'],
  ['user,from_context,to_context\n\n', 'has no row below its header'],
  [`${PLAIN}"ada,1,2\nben,1,2\n`, 'cannot be read from line 3 on'],
  ['PK\u0003\u0004', 'is a workbook'],
  [Buffer.concat([Buffer.from('\ufeff'), named('Jörg', 'windows-1252')]), 'is unclear: as utf-8, line 2'],
])('an unreadable list is refused with its cause (%#)', async (content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
});

test('a bad row is faulty on its own, and lines are counted across it', async () => {
  const rows = await read(`${PLAIN}ada,1\nben,1,2,Example, Ben\ncy,1,2,"Cy\r\ndi,1,2,Di"\ned,1,2\n`);

  expect(rows.map(({ line, user, fault }) => [line, user, fault?.split('.')[0]])).toEqual([
    [2, '007', undefined],
    [3, 'ada', 'The row has no to_context'],
    [4, 'ben', 'The row has more cells than the header'],
    [5, 'cy', 'A cell runs over several lines, and rows may be hidden in it'],
    [7, 'ed', undefined],
  ]);
});

test('a list longer than any buffer loses no row and no character', async () => {
  const rows = await read(iconv.encode(PLAIN + '007,1,2,Jörg 😀\r\n'.repeat(20_000), 'utf-16le'));

  expect([rows.length, rows.at(-1).line]).toEqual([20_001, 20_002]);
  expect(new Set(rows.map(({ displayName }) => displayName))).toEqual(new Set(['Jörg Größe', 'Jörg 😀']));
});

test('the manual shows the sample list as it is', () => {
  const text = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
  expect(/```csv\n(.*?)```/s.exec(text('docs/mass-migration.md'))[1]).toBe(text('samples/users.csv'));
});
