import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { decrypt, encryptCbc, encryptGcm, TOKEN_TEXT } from '#ox/secrets';
import {
  archiveEntries,
  cliJson,
  emptyInstallation,
  encrypted,
  exportSample,
  type Installation,
  runCli,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  snapshot,
  TARGET_CONTEXT,
  tempDirectory,
  tempPath,
} from '../support/index.js';
import { verification } from './copy.js';

const BY_IDS = `"<user-id> + '@' + <context-id>"`;
const BY_RANDOM = `"<user-id> + '-' + <random> + '-' + <context-id>"`;
const TOKEN = 'com.openexchange.secret.recovery.fast.token';

function configure({ oxConfig }, template, { random = 'random-1', serverKey = 'server-key-1', list = '' } = {}) {
  const prefix = 'com.openexchange.secret';
  writeFileSync(
    join(oxConfig, 'secret.properties'),
    `${prefix}.secretSource=${template}\n${prefix}.secretRandom=${random}\n`,
  );
  writeFileSync(join(oxConfig, 'sessiond.properties'), `com.openexchange.sessiond.encryptionKey=${serverKey}\n`);
  writeFileSync(join(oxConfig, 'secrets'), list);
  return oxConfig;
}

const gcm = (text, secret) => encryptGcm(text, secret, Buffer.from(text.padEnd(28)));
const changes = (result) =>
  Object.fromEntries(
    result.changes.filter(({ code }) => code.startsWith('password')).map(({ code, examples }) => [code, examples]),
  );

describe("the sample user's passwords, under a secret with her IDs,", () => {
  const [OLD, NEW] = ['7103-random-1-7001', '9101-random-2-42'];
  const ACCOUNTS = [
    'OAuth account "Mail grant"',
    'OAuth account "Calendar grant"',
    'mail account "Privat 📬"',
    'mail account "Old POP3"',
    'ical calendar 7862',
    'OAuth account "Dropbox grant"',
    'OAuth account "Contacts grant"',
    'OAuth account "Unused grant"',
    'file storage account "Home server"',
  ];
  const PLACES = [
    ['user_mail_account', 'password', 'user = @user AND secondary = 0'],
    ['user_transport_account', 'password', 'user = @user'],
    ['oauthAccounts', 'accessToken', 'user = @user'],
    ['oauthAccounts', 'accessSecret', 'user = @user'],
    ['user_attribute', 'value', `id = @user AND name = '${TOKEN}'`],
    [
      'genconf_attributes_strings',
      'value',
      "id IN (SELECT confId FROM filestorageAccount WHERE user = @user) AND name = 'password'",
    ],
  ];
  const storedIn = async (installation, [table, column, where]) =>
    (
      await installation.values(`SELECT ${column} FROM ${table} WHERE cid = @cid AND ${column} <> '' AND ${where}`)
    ).flat();

  let source: Installation;
  let target: Installation;
  let archive: string;
  const importing = (...flags) => runCli(['import', archive, '--context', TARGET_CONTEXT, ...flags], { on: target });

  beforeAll(async () => {
    [source, target] = [await sampleSource(), await sampleTarget()];
    configure(source, BY_RANDOM);
    configure(target, BY_RANDOM, { random: 'random-2' });
    await source.sql('SET @cid = 7001, @user = 7103');
    for (const [table, column, where] of PLACES) {
      for (const stored of await storedIn(source, [table, column, where])) {
        const text = String((await decrypt(stored, 'secret'))?.text);
        const value = table === 'user_mail_account' ? await gcm(text, OLD) : encryptCbc(text, OLD);
        await source.sql('UPDATE ?? SET ?? = ? WHERE ?? = ?', [table, column, value, column, stored]);
      }
    }
    await source.sql('UPDATE calendar_account SET userConfig = REPLACE(userConfig, ?, ?)', [
      encrypted('feed password'),
      encryptCbc('feed password', OLD),
    ]);
    archive = await exportSample(source, 'anna', ['--include', 'all']);
  });

  test("are named one by one in a dry run without the source's configuration", async () => {
    const result = (await importing('--dry-run', '--json')).json();
    expect(result.ok).toBe(true);
    expect(changes(result)).toEqual({ 'password-needs-source-config': ACCOUNTS });
  });

  test("are named one by one for a target with OX's default secret, too", async () => {
    const plain = await sampleTarget();
    configure(plain, '<password>');
    const result = await cliJson(['import', archive, '--context', TARGET_CONTEXT, '--dry-run'], { on: plain });
    expect(changes(result)['password-needs-login-password']).toEqual(
      expect.arrayContaining(['mail account "Old POP3"', 'ical calendar 7862']),
    );
  });

  test('are not touched with a wrong key, which is refused', async () => {
    const before = await snapshot(target);
    const wrong = configure({ oxConfig: tempDirectory() }, BY_RANDOM, { random: 'random-3' });
    const { code, stderr } = await importing('--source-ox-config', wrong);
    expect([code, stderr]).toEqual([4, expect.stringContaining("does not decrypt OX's test value of user 7103")]);
    expect(stderr).not.toContain('random-');
    expect(await snapshot(target)).toEqual(before);
  });

  test.each([
    ['does not exist', () => tempPath('etc'), 'There is no directory'],
    ['has no secrets', tempDirectory, 'lacks secret.properties'],
  ])('are not imported with a directory that %s', async (_, directory, cause) => {
    expect(await importing('--source-ox-config', directory())).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  });

  test('arrive under the new secret, each in its cipher, and nothing secret is shown or archived', async () => {
    const { stdout, stderr, json } = await importing('--source-ox-config', source.oxConfig, '--json', '--verbose');
    expect(changes(json())).toEqual({ 'password-re-encrypted': ACCOUNTS });
    await target.sql('SET @cid = 42, @user = 9101');
    const found: string[] = [];
    for (const place of PLACES) {
      for (const stored of await storedIn(target, place))
        found.push(Object.values((await decrypt(stored, NEW)) ?? {}).join(' in '));
    }
    const scopes = ['mail', 'calendar_ro', 'drive', 'contacts_ro', 'generic'];
    expect(found).toEqual([
      'imap password in gcm',
      'pop3 password in gcm',
      'smtp password in cbc',
      ...scopes.map((scope) => `token for ${scope} in cbc`),
      ...scopes.map((scope) => `refresh for ${scope} in cbc`),
      'supercalifragilisticexplialidocious in cbc',
      'webdav password in cbc',
    ]);
    const [[config]] = await target.values(
      "SELECT userConfig FROM calendar_account WHERE user = @user AND provider = 'ical'",
    );
    expect((await decrypt(JSON.parse(String(config)).password, NEW))?.text).toBe('feed password');
    expect([stdout, stderr, ...Object.values(await archiveEntries(archive))].join()).not.toMatch(
      /random-\d|server-key|(imap|smtp|feed|webdav) password|token for/,
    );
  });

  test("verify with the source's configuration, and say how without it", async () => {
    expect(await verification(archive, target, { flags: ['--source-ox-config', source.oxConfig] })).toEqual([]);
    const differences = await verification(archive, target);
    expect(differences).toEqual(Array(16).fill(expect.stringContaining('repeat it with --source-ox-config')));
    expect(await verification(archive, source, { context: SOURCE_CONTEXT })).toEqual([]);
  });

  test('do not verify once one is another password under the right secret', async () => {
    await target.sql("UPDATE user_mail_account SET password = ? WHERE user = @user AND name = 'Old POP3'", [
      await gcm('other', NEW),
    ]);
    expect(await verification(archive, target, { flags: ['--source-ox-config', source.oxConfig] })).toEqual([
      'mail-accounts: mail account 10102 "Old POP3" differs in password',
    ]);
  });
});

describe('copy', () => {
  let sources: Record<string, Installation>;
  let targets: Record<string, Installation>;
  let copies = 0;
  beforeAll(async () => {
    const withContext = async (version, id) => {
      const installation = await emptyInstallation({ version });
      await installation.addContext({ id });
      return installation;
    };
    sources = { '7.10.6': await withContext('7.10.6', 1), '8.19': await withContext('8.19', 1) };
    targets = { '7.10.6': await withContext('7.10.6', 42), '8.19': await withContext('8.19', 42) };
    await sources['8.19']?.addContext({ id: 2 });
  });

  /** Copies a new user with one mail account. `{id}` in a secret is the user's ID on that side. */
  async function copied({
    from = '8.19',
    to = '8.19',
    source,
    target,
    flags = undefined,
    secondary = 0,
    stored,
    token = stored,
    text = 'hunter2',
  }) {
    const [origin, destination] = [sources[from], targets[to]];
    configure(origin, ...[source].flat());
    configure(destination, ...[target].flat());
    const login = `user${++copies}`;
    const context = origin.context(1);
    const { id } = await context.addUser({ login });
    const encrypt = ([cipher, secret], clear) => cipher(clear, secret.replace('{id}', id));
    const password = await encrypt(stored, text);
    await context.insert('user_mail_account', { id: 100 + copies, user: id, name: 'Home', secondary, password });
    if (token) await context.insert('user_attribute', { id, name: TOKEN, value: await encrypt(token, TOKEN_TEXT) });
    const route = flags?.(origin, destination) ?? ['--to-context', 42, '--to-ox-config', destination.oxConfig];
    const result = await cliJson(['copy', '--from-context', 1, '--user', login, ...route], { on: origin });
    const [[arrived]] = await (result.contextId === 42 ? destination : origin).values(
      "SELECT password FROM user_mail_account WHERE cid = ? AND user = ? AND name = 'Home'",
      [result.contextId, result.userId],
    );
    const under = (secret) => decrypt(arrived, secret.replace('{id}', result.userId));
    return {
      codes: Object.keys(changes(result)),
      changes: changes(result),
      kept: arrived === password,
      arrived,
      under,
    };
  }

  const LIST = ['<list>', { list: `"<password>"\n${BY_RANDOM}\n` }];

  test.each([
    [
      'within one installation',
      { source: BY_IDS, target: '<password>', stored: [gcm, '{id}@1'], flags: () => ['--to-context', 2] },
      '{id}@2',
      'gcm',
    ],
    [
      'for another random value',
      { source: '<random>', target: ['<random>', { random: 'r2' }], stored: [gcm, 'random-1'] },
      'r2',
      'gcm',
    ],
    [
      'with the shipped list',
      { from: '7.10.6', to: '7.10.6', source: LIST, target: LIST, stored: [encryptCbc, '{id}-random-1-1'] },
      '{id}-random-1-42',
      'cbc',
    ],
    [
      'from an older line of a list',
      { source: ['<list>', { list: `'old'\n${BY_IDS}` }], target: BY_IDS, stored: [encryptCbc, 'old'] },
      '{id}@42',
      'cbc',
    ],
    [
      'when only the token is stale',
      { source: BY_IDS, target: BY_IDS, stored: [gcm, '{id}@1'], token: [gcm, 'login password'] },
      '{id}@42',
      'gcm',
    ],
    [
      'for 7.10.6 under the same secret, where only the result fits',
      { to: '7.10.6', source: '<random>', target: '<random>', stored: [gcm, 'random-1'], text: 'x'.repeat(170) },
      'random-1',
      'cbc',
    ],
    [
      'a secondary account for another server key',
      {
        source: '<password>',
        target: ['<password>', { serverKey: 'k2' }],
        secondary: 1,
        stored: [gcm, 'server-key-1'],
      },
      'k2',
      'gcm',
    ],
    [
      'a secondary account for the only cipher that 8.x reads there',
      {
        from: '7.10.6',
        source: '<password>',
        target: '<password>',
        secondary: 1,
        stored: [encryptCbc, 'server-key-1'],
      },
      'server-key-1',
      'gcm',
    ],
  ])('re-encrypts %s', { tags: 'slow' }, async (_, choices, secret, cipher) => {
    const { codes, under } = await copied(choices);
    expect([codes, await under(secret)]).toEqual([
      ['password-re-encrypted'],
      { text: choices.text ?? 'hunter2', cipher },
    ]);
  });

  test.each([
    ['under the login password', { source: '<password>', target: '<password>', stored: [gcm, 'login'] }],
    [
      'under the login password, to which the target falls back',
      { source: '<password>', target: BY_IDS, stored: [gcm, 'login'] },
    ],
    ['under the same random value', { source: '<random>', target: '<random>', stored: [encryptCbc, 'random-1'] }],
    [
      'under the same server key',
      { source: BY_IDS, target: BY_IDS, secondary: 1, stored: [gcm, 'server-key-1'], token: null },
    ],
  ])('leaves a password alone that is %s', async (_, choices) => {
    expect(await copied(choices)).toMatchObject({ codes: [], kept: true });
  });

  test.each([
    [
      'password-needs-login-password',
      { source: '<password> + <user-id>', target: '<password> + <user-id>', stored: [gcm, 'login{id}'] },
    ],
    ['password-needs-login-password', { source: BY_IDS, target: '<password>', stored: [gcm, '{id}@1'] }],
    ['password-in-other-cipher', { to: '7.10.6', source: '<password>', target: '<password>', stored: [gcm, 'login'] }],
    ['password-undecryptable', { source: BY_IDS, target: BY_IDS, stored: [gcm, 'forgotten'], token: [gcm, '{id}@1'] }],
  ])('copies the value and names the account: %s, case %#', async (code, choices) => {
    expect(await copied(choices)).toMatchObject({ changes: { [code]: ['mail account "Home"'] }, kept: true });
  });

  test('names the account and stores no password where none would fit', async () => {
    const choices = {
      to: '7.10.6',
      source: '<random>',
      target: '<random>',
      stored: [gcm, 'random-1'],
      text: 'x'.repeat(250),
    };
    expect(await copied(choices)).toMatchObject({
      changes: { 'password-too-long': ['mail account "Home"'] },
      arrived: '',
    });
  });

  test('says once that it cannot tell, when the target is named by its configdb alone', async () => {
    const flags = (_, target) => ['--to-context', 42, '--to-configdb', target.configdbUrl];
    const { changes, kept } = await copied({ source: BY_IDS, target: BY_IDS, stored: [gcm, '{id}@1'], flags });
    expect([changes, kept]).toEqual([{ 'passwords-unchecked': ['mail account "Home"'] }, true]);
  });
});
