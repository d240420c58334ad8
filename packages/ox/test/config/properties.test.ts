import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { onCleanup } from '../../../../test/support/cleanup.js';
import { readOxProperties } from '../../src/config/index.js';
import { directoryWith } from './config-files.js';

const read = async (files) => Object.fromEntries(await readOxProperties(directoryWith(files)));

test.each([
  ['the three separators', 'a=1\nb : 2\nc 3\nd\n', { a: '1', b: '2', c: '3', d: '' }],
  ['CRLF and CR', 'a=1\r\nb=2\rc=3', { a: '1', b: '2', c: '3' }],
  ['comments, which do not continue', '# a=1\\\nb=2\n  ! c=3\n', { b: '2' }],
  ['=, # and quotes in a value', 'a=="p#ss = w:rd" # too', { a: '="p#ss = w:rd" # too' }],
  ['escapes', 'a\\ b\\=c=\\u00e4\\t\\\\\\q\\ud83d\\ude00', { 'a b=c': 'ä\t\\q😀' }],
  ['continuation lines', 'a=one\\\r\n   two\\\n#three\nb=\\u00\\\n e4', { a: 'onetwo#three', b: 'ä' }],
  ['an escaped backslash at the end of a line', 'a=1\\\\\nb=2\\', { a: '1\\', b: '2' }],
  ['white space around a value, except a no-break space', 'a = 1 \t\nb=2\u00a0', { a: '1', b: '2\u00a0' }],
  ['a repeated key', 'a=1\na=2', { a: '2' }],
  ['UTF-8', 'a=grün', { a: 'grün' }],
  ['Latin-1, whose letters are lost', Buffer.from('# für\na=grün\nb=2', 'latin1'), { a: 'gr\uFFFDn', b: '2' }],
  ['a byte-order mark, which hides the first key', '\uFEFFa=1\nb=2', { '\uFEFFa': '1', b: '2' }],
  ['a malformed escape, which voids the file', 'a=1\nb=C:\\users', {}],
  ['a malformed escape in a comment', '# C:\\users\na=1', { a: '1' }],
])('read as OX does: %s', async (_, content, expected) => {
  expect(await read({ 'a.properties': content })).toEqual(expected);
});

test('properties files count at any depth and in any letter case, and other files do not', async () => {
  const files = {
    'a.properties': 'a=1',
    'deep/er/b.PROPERTIES': 'b=2',
    'a.properties.dpkg-old': 'a=0',
    mpasswd: 'c:3',
  };
  expect(await read(files)).toEqual({ a: '1', b: '2' });
});

test('links are followed, and loops and dangling ones do no harm', async () => {
  const directory = directoryWith({});
  symlinkSync(directoryWith({ 'a.properties': 'a=1' }), join(directory, 'linked'));
  symlinkSync('.', join(directory, 'loop'));
  symlinkSync('gone', join(directory, 'dangling.properties'));
  expect([...(await readOxProperties(directory))]).toEqual([['a', '1']]);
});

test('tokens are filled from the environment and from other files', async () => {
  vi.stubEnv('USERCOPY_SAMPLE', 'set');
  onCleanup(() => vi.unstubAllEnvs());
  const tokens = `a={{USERCOPY_SAMPLE}}
b={{ env USERCOPY_SAMPLE:no }}
c={{ env USERCOPY_UNSET:http://fallback }}
d={{USERCOPY_UNSET}}
e={{ file<values.properties> value }}
f={{ file<values.properties> other: }}`;
  expect(await read({ 'a.properties': tokens, 'sub/values.properties': 'value=$&' })).toEqual({
    a: 'set',
    b: 'set',
    c: 'http://fallback',
    d: '{{USERCOPY_UNSET}}',
    e: '$&',
    f: '',
    value: '$&',
  });
});

test('a file that may not be read is an error, not a file without keys', async () => {
  const directory = directoryWith({ 'secret.properties': 'a=1' });
  chmodSync(directory, 0o755);
  chmodSync(join(directory, 'secret.properties'), 0o000);
  if (process.geteuid() === 0) {
    process.seteuid(4242);
    onCleanup(() => process.seteuid(0));
  }
  await expect(readOxProperties(directory)).rejects.toThrow(/secret\.properties.*EACCES.*as root/);
});
