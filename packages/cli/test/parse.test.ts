import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { tempDirectory, tempPath } from '../../../test/support/temp-directory.js';
import { commands } from '../src/commands/index.js';
import { readArchiveOutput, readLimits } from '../src/options/archive.js';
import { readImportChoices } from '../src/options/choices.js';
import { globalOptions } from '../src/options/global.js';
import { readInstallation, readTargetInstallation } from '../src/options/installation.js';
import { readMembers } from '../src/options/team.js';
import { parse } from '../src/parse.js';
import { readWords } from '../src/words.js';

function input(name, ...argv) {
  const command = commands.find((each) => each.name === name);
  return parse(command, readWords(argv, [...command.options, ...globalOptions]));
}
const exporting = (...argv) => input('export', '--context', '1', '-o', 'a.zip', ...argv);
const copying = (...argv) => input('copy', '--from-context', '1', '--to-context', '2', ...argv);
const readUser = (parsed) => readMembers(parsed).user[0];

afterEach(() => vi.unstubAllEnvs());

describe('values', () => {
  test.each(['007', '1e3', '0x10', '1.50', ' ', 'true', 'false', '-', 'a=b', 'no-x', '__proto__', 'Zoë 🙂'])(
    '%j stays as typed, as a value and as a file name',
    (text) => {
      expect(readUser(exporting('--user', text))).toBe(text);
      expect(readUser(exporting(`--user=${text}`))).toBe(text);
      expect(input('import', '--dry-run', text, '--context', '1').argument('FILE')).toBe(text);
    },
  );

  test('a value or a file name may start with a dash', () => {
    expect(readUser(exporting('--user=--json'))).toBe('--json');
    expect(input('inspect', '--', '--json').argument('FILE')).toBe('--json');
  });

  test('a user ID is a number', () => {
    expect(readUser(exporting('--user-id', '007'))).toBe(7);
    expect(() => readUser(exporting('--user-id', '1e3'))).toThrow('--user-id takes a whole number');
  });

  test('lists take commas and repetition', () => {
    const argv = ['--drop-column', 'a.b, c.d', '--drop-column', 'e.f', '--drop-table', 't', '--filestore', '9'];
    expect(readImportChoices(copying(...argv))).toMatchObject({
      dropColumns: ['a.b', 'c.d', 'e.f'],
      dropTables: ['t'],
      filestore: 9,
      dryRun: false,
    });
  });
});

describe('--limit', () => {
  test.each([
    ['entries=500', { entries: 500 }],
    ['json-depth=8', { jsonDepth: 8 }],
    ['line-length=4096', { lineLength: 4096 }],
    ['line-length=64M', { lineLength: 67_108_864 }],
    ['manifest-size=1.5 kib', { manifestSize: 1536 }],
    ['manifest-size=12B', { manifestSize: 12 }],
    ['unpacked-size=2TB', { unpackedSize: 2_000_000_000_000 }],
  ])('reads %s', (text, limits) => {
    expect(readLimits(exporting('--limit', text))).toEqual(limits);
  });

  test.each(['entries', 'entries=', 'entries=0', 'entries=1k', 'line-length=1,5M', 'line-length=-1', 'size=1'])(
    'refuses %s',
    (text) => {
      expect(() => readLimits(exporting('--limit', text))).toThrow(expect.objectContaining({ code: 'invalid-value' }));
    },
  );
});

describe('installations', () => {
  test('an option wins over its variable', () => {
    vi.stubEnv('USERCOPY_OX_CONFIG', '/from/env');
    vi.stubEnv('USERCOPY_CONFIGDB', '');
    expect(readInstallation({ input: copying() })).toEqual({ oxConfig: '/from/env' });
    expect(readInstallation({ input: copying('--ox-config', '/given') })).toEqual({ oxConfig: '/given' });
  });

  test.each([
    ['USERCOPY_CONFIGDB', '--ox-config', readInstallation],
    ['USERCOPY_TO_CONFIGDB', '--to-ox-config', readTargetInstallation],
  ])('%s counts unless %s names a directory that has a configdb', (variable, option, read) => {
    vi.stubEnv(variable, 'mysql://db.example');
    const [oxConfig, terminal] = [tempDirectory(), { note: vi.fn() }];
    expect(read({ input: copying(option, oxConfig), terminal })).toEqual({ oxConfig, configdb: 'mysql://db.example' });
    writeFileSync(join(oxConfig, 'configdb.properties'), '');
    expect(read({ input: copying(option, oxConfig), terminal })).toEqual({ oxConfig });
    expect(terminal.note.mock.calls).toEqual([
      [`Using the configdb in the ${option} directory, not the one in ${variable}.`],
    ]);
  });

  test('--db-tls-no-verify turns TLS on and its check off', () => {
    expect(readInstallation({ input: copying('--db-tls-no-verify') }).databaseTls).toEqual({ verify: false });
  });

  test('another installation inherits nothing from the source', () => {
    const source = ['--configdb', 'mysql://old.example', '--db-host', '*=old.example', '--db-tls'];
    const target = ['--to-ox-config', '/new', '--to-filestore-path', '/a=/b=c', '--to-db-tls-no-verify'];
    expect(readTargetInstallation({ input: copying(...source, ...target) })).toEqual({
      oxConfig: '/new',
      filestorePaths: { '/a': '/b=c' },
      databaseTls: { verify: false },
    });
  });

  test('a --to- option alone changes how the same installation is reached', () => {
    vi.stubEnv('USERCOPY_CONFIGDB', '');
    expect(readTargetInstallation({ input: copying('--ox-config', '/old') })).toBeUndefined();
    expect(readTargetInstallation({ input: copying('--ox-config', '/old', '--to-db-tls-ca', 'ca.pem') })).toEqual({
      oxConfig: '/old',
      databaseTls: { ca: 'ca.pem', verify: true },
    });
  });
});

describe('encryption', () => {
  const encryption = async (...argv) => (await readArchiveOutput({ input: exporting(...argv) })).encryption;
  const file = (content) => {
    const path = tempPath('passphrase');
    writeFileSync(path, content);
    return path;
  };

  test('the variable counts only when no option is given', async () => {
    vi.stubEnv('USERCOPY_PASSPHRASE', undefined);
    expect(await encryption()).toBeUndefined();
    vi.stubEnv('USERCOPY_PASSPHRASE', 'from env');
    expect(await encryption()).toEqual({ passphrase: 'from env' });
    expect(await encryption('--passphrase-file', file('from file'))).toEqual({ passphrase: 'from file' });
    expect(await encryption('--encrypt-to', 'age1a', '--encrypt-to', 'age1b')).toEqual({
      recipients: ['age1a', 'age1b'],
    });
  });

  test.each([
    ['a line feed', 'pä ss \n'],
    ['CRLF and a second line', 'pä ss \r\nmore\r\n'],
    ['a byte-order mark', '\ufeffpä ss '],
    ['UTF-16', Buffer.from('\ufeffpä ss \r\n', 'utf16le')],
  ])('a passphrase file may have %s', async (_, content) => {
    expect(await encryption('--passphrase-file', file(content))).toEqual({ passphrase: 'pä ss ' });
  });

  test('an unclear wish never yields a plain archive', async () => {
    vi.stubEnv('USERCOPY_PASSPHRASE', '');
    await expect(encryption()).rejects.toMatchObject({ code: 'empty-passphrase' });
    await expect(encryption('--passphrase-file', file('\n'))).rejects.toMatchObject({ code: 'empty-passphrase' });
    await expect(encryption('--passphrase-file', file(Buffer.from('pä', 'latin1')))).rejects.toThrow('not UTF-8');
    await expect(encryption('--passphrase-file', file('x'), '--encrypt-to', 'age1a')).rejects.toMatchObject({
      code: 'conflicting-options',
    });
  });
});

test('a batch and a worker take their queue from USERCOPY_QUEUE', () => {
  vi.stubEnv('USERCOPY_QUEUE', 'redis://queue.example');
  expect(input('batch', 'users.csv').text('queue')).toBe('redis://queue.example');
  expect(input('worker').text('queue')).toBe('redis://queue.example');
});
