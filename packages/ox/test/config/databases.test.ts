import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { UsageError } from '#errors';
import { loadConfiguration } from '../../src/config/index.js';
import { CONFIGDB, directoryWith, errorOf, load } from './config-files.js';

const pool = (url) => ({ url, login: 'ox', password: 'hunter2' });

async function expectUsageError(call, message) {
  const error = await errorOf(call);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(message);
  expect(inspect(error)).not.toContain('hunter2');
}

describe('configdb.properties', () => {
  test('gives the write connection', async () => {
    expect((await load()).configdb).toEqual({
      host: 'db.example',
      port: 3306,
      user: 'openexchange',
      password: 'hunter2',
      database: 'configdb',
      connectTimeoutMs: 15_000,
    });
  });

  test('may have a byte-order mark, CRLF, Latin-1 comments, any suffixes, and =, # and a final space in the password', async () => {
    const content = Buffer.concat([
      Buffer.from(
        '\uFEFFwriteUrl=jdbc:mysql://db.example:3307/\\\r\n  config\r\nwriteProperty.7=password=ä=b#\\u00e4\\\\ \r\n',
      ),
      Buffer.from('# geändert\r\nwriteProperty.x=user=ox\r\n', 'latin1'),
    ]);
    expect((await load({ 'configdb.properties': content })).configdb).toMatchObject({
      port: 3307,
      database: 'config',
      user: 'ox',
      password: 'ä=b#ä\\ ',
    });
  });

  test('wins over the same keys in other files and over a copy in a subdirectory', async () => {
    const other = CONFIGDB.replace('db.example', 'other.example');
    expect((await load({ 'z.properties': other, 'backup/configdb.properties': other })).configdb.host).toBe(
      'db.example',
    );
  });

  test.each([
    ['writeProperty.2=password=hunter2', /has no writeUrl/],
    [`${CONFIGDB}writeUrl=jdbc:postgresql://ox:hunter2@db.example/configdb`, /not of the form jdbc:mysql/],
    [`${CONFIGDB}writeUrl=jdbc:mysql://{{USERCOPY_UNSET}}/configdb`, /variable is not set/],
    [`${CONFIGDB}writeProperty.1=`, /names no user/],
    [`${CONFIGDB}writeProperty.2=password=hunter2\\u`, /four hex digits/],
    [Buffer.from(`${CONFIGDB}writeProperty.2=password=hunter2ä`, 'latin1'), /password that is not in UTF-8/],
    [Buffer.from(`\uFEFF${CONFIGDB}`, 'utf16le'), /is not in UTF-8/],
  ])('names its fault and not the password (%#)', (content, message) =>
    expectUsageError(() => load({ 'configdb.properties': content }), message),
  );
});

describe('--configdb', () => {
  test.each([
    [
      'mysql://ox:p%40ss%2F@db.example:3307/config',
      { host: 'db.example', port: 3307, password: 'p@ss/', database: 'config' },
    ],
    ['mariadb://ox:p@ss:100%@[::1]', { host: '::1', port: 3306, password: 'p@ss:100%', database: 'configdb' }],
    ['mysql://ox@localhost/configdb?socket=/run/db.sock', { password: '', socketPath: '/run/db.sock' }],
    ['jdbc:mysql://db.example/config?user=ox&password=a', { host: 'db.example', password: 'a', database: 'config' }],
  ])('%s wins over the file', async (configdb, expected) => {
    expect((await load({ 'configdb.properties': 'broken' }, { configdb })).configdb).toMatchObject({
      user: 'ox',
      ...expected,
    });
  });

  test.each([
    'hunter2',
    'postgres://ox:hunter2@db.example/configdb',
    'mysql://ox:hunter2#1@db.example/configdb',
    'mysql://ox:hunter2/1@db.example/configdb',
    'mysql://ox:hunter2@db.example:99999/configdb',
    'mysql://ox:hunter2@db.example/configdb?ssl=true',
    'mysql://db.example/configdb',
  ])('%s is refused without being repeated', (configdb) =>
    expectUsageError(() => load({}, { configdb }), /must have the form/),
  );

  test('needs no configdb.properties, and the other files still count', async () => {
    const oxConfig = directoryWith({ 'a.properties': 'a=1' });
    const configuration = await loadConfiguration({ oxConfig, configdb: 'mysql://ox@db.example' });
    expect([configuration.directory, configuration.property('a')]).toEqual([oxConfig, '1']);
  });
});

test('a directory that does not exist or names no database says what to do', async () => {
  const empty = directoryWith({});
  await expectUsageError(
    () => loadConfiguration({ oxConfig: empty }),
    /holds no configdb.properties.*--ox-config.*--configdb/,
  );
  await expectUsageError(
    () => loadConfiguration({ oxConfig: join(empty, 'typo'), configdb: 'mysql://ox:hunter2@db.example' }),
    /no directory .*typo/,
  );
});

test.each([
  ['jdbc:mysql://db.example', 'db.example', 3306],
  ['jdbc:mysql://db.example:3307/?useUnicode=true&useUnicode=true&useSSL=true&password=other', 'db.example', 3307],
  ['jdbc:mysql://db.example/other', 'db.example', 3306],
  ['jdbc:mysql:///', 'localhost', 3306],
  ['jdbc:mariadb://[2001:db8::1]:3307', '2001:db8::1', 3307],
  ['jdbc:mysql:loadbalance://a.example:1,b.example:2/', 'a.example', 1],
  ['jdbc:mysql://address=(host=a.example)(port=1),address=(host=b.example)/', 'a.example', 1],
  ['jdbc:mysql://(host=a.example,port=1),(host=b.example)/', 'a.example', 1],
])('the pool %s is %s, port %i', async (url, host, port) => {
  expect((await load()).userDatabase(pool(url), 'oxdb_5')).toEqual({
    host,
    port,
    user: 'ox',
    password: 'hunter2',
    database: 'oxdb_5',
    connectTimeoutMs: 15_000,
  });
});

test('a pool with another kind of URL is refused without its password', async () => {
  const configuration = await load();
  const error = await errorOf(() => configuration.userDatabase(pool('jdbc:h2:mem;password=hunter2'), 'oxdb_5'));
  expect(error.code).toBe('unsupported-database-url');
  expect(inspect(error)).not.toContain('hunter2');
});

describe('host overrides', () => {
  const databaseHosts = { '*': 'any.example', 'DB.example': 'host.example', 'db.example:3306': 'exact.example:1' };

  test.each([
    ['db.example', 'exact.example', 1],
    ['db.example:3307', 'host.example', 3307],
    ['localhost:3308', 'any.example', 3308],
  ])('send %s to %s, port %i', async (server, host, port) => {
    expect((await load({}, { databaseHosts })).userDatabase(pool(`jdbc:mysql://${server}`), 's')).toMatchObject({
      host,
      port,
    });
  });

  test('apply to the configdb of the file, and not to one that is given', async () => {
    expect((await load({}, { databaseHosts })).configdb.host).toBe('exact.example');
    expect((await load({}, { databaseHosts, configdb: 'mysql://ox@db.example' })).configdb.host).toBe('db.example');
  });

  test.each(['', 'db.example:port', 'ox:hunter2@db.example'])('refuse %j', (to) =>
    expectUsageError(() => load({}, { databaseHosts: { localhost: to } }), /--db-host FROM=TO/),
  );
});

describe('TLS and timeout', () => {
  const connector = (lines, root = 'com.mysql.jdbc') => ({ 'dbconnector.yaml': `${root}:\n  ${lines.join('\n  ')}\n` });
  const KEYSTORE = [
    'useSSL: true',
    'verifyServerCertificate: true',
    'trustCertificateKeyStoreUrl: file:/etc/trust.jks',
  ];

  test.each([
    [['useSSL: false', 'clientCertificateKeyStoreUrl: file:/etc/client.jks'], undefined],
    [['requireSSL: true', 'verifyServerCertificate: true'], undefined],
    [['useSSL: true', 'clientCertificateKeyStoreUrl:'], { mode: 'preferred' }],
    [['useSSL: true', 'requireSSL: true'], { mode: 'required' }],
    [['useSSL: yes', 'verifyServerCertificate: "true"'], { mode: 'verify_ca' }],
    [['useSSL: true', 'requireSSL: true', 'sslMode: preferred'], { mode: 'preferred' }],
    [['sslMode: REQUIRED'], { mode: 'required' }],
    [['sslMode: VERIFY_CA'], { mode: 'verify_ca' }],
    [['useSSL: false', 'sslMode: VERIFY_IDENTITY'], { mode: 'verify_identity' }],
    [['useSSL: true', 'sslMode: DISABLED'], undefined],
  ])('%j in dbconnector.yaml gives %j', async (lines, tls) => {
    const configuration = await load(connector(lines));
    expect(configuration.configdb.tls).toEqual(tls);
    expect(configuration.userDatabase(pool('jdbc:mysql://db.example'), 's').tls).toEqual(tls);
  });

  test.each(['\r', '\r\n'])('dbconnector.yaml may have a byte-order mark and end its lines with %j', async (end) => {
    const text = ['\uFEFF# TLS', 'com.mysql.jdbc:', '  useSSL: true', ''].join(end);
    expect((await load({ 'dbconnector.yaml': text })).configdb.tls).toEqual({ mode: 'preferred' });
  });

  test('writeProperty wins over dbconnector.yaml, for the configdb alone', async () => {
    const configuration = await load({
      ...connector(['connectTimeout: 2000'], 'com.mysql.cj.jdbc'),
      'configdb.properties': `${CONFIGDB}writeProperty.3=connectTimeout=900`,
    });
    expect(configuration.configdb.connectTimeoutMs).toBe(900);
    expect(configuration.userDatabase(pool('jdbc:mysql://db.example'), 's').connectTimeoutMs).toBe(2000);
  });

  test('an sslMode that the driver does not know is named', () =>
    expectUsageError(() => load(connector(['sslMode: VERIFY'])), /sets sslMode to "VERIFY"/));

  test.each([
    [[], 'UTC'],
    [['serverTimezone: Etc/UTC'], 'UTC'],
    [['serverTimezone: Europe/Berlin'], 'Europe/Berlin'],
    [['serverTimezone: UTC', 'connectionTimeZone: America/New_York'], 'America/New_York'],
    [['serverTimezone: +02:00'], '+02:00'],
    [['serverTimezone: GMT-5:30'], '-05:30'],
    [['connectionTimeZone: SERVER'], 'SERVER'],
    [['connectionTimeZone: LOCAL'], 'unknown'],
    [['serverTimezone: UTC', 'preserveInstants: false'], 'unknown'],
  ])('%j in dbconnector.yaml means the time zone %s', async (lines, zone) => {
    expect((await load(connector(lines))).timeZone()).toBe(zone);
  });

  test('a time zone that does not exist is named', () =>
    expectUsageError(
      async () => (await load(connector(['serverTimezone: Europe/Atlantis']))).timeZone(),
      /sets serverTimezone to "Europe\/Atlantis"/,
    ));

  test('a Java keystore is named, with the options that replace it', () =>
    expectUsageError(
      () => load(connector(KEYSTORE)),
      /trustCertificateKeyStoreUrl.*--db-tls-ca, --db-tls-cert and --db-tls-key/,
    ));

  test('broken YAML is named by its line, which is not quoted', () =>
    expectUsageError(
      () => load(connector(['trustCertificateKeyStorePassword: hunter2: x'])),
      /dbconnector.yaml is not valid YAML at line 2/,
    ));

  test('PEM files replace the keystore, and the server is verified unless told otherwise', async () => {
    const [certificate, key] = ['CERTIFICATE', 'PRIVATE KEY'].map((label) => `-----BEGIN ${label}-----\nAA==\n`);
    const pem = directoryWith({ certificate, key });
    const databaseTls = { ca: join(pem, 'certificate'), cert: join(pem, 'certificate'), key: join(pem, 'key') };
    expect((await load(connector(KEYSTORE), { databaseTls })).configdb.tls).toEqual({
      ca: certificate,
      cert: certificate,
      key,
      mode: 'verify_ca',
    });
    expect((await load({}, { databaseTls })).configdb.tls?.mode).toBe('verify_identity');
    expect((await load({}, { databaseTls: { verify: false } })).configdb.tls).toEqual({ mode: 'required' });
  });

  test('a PEM file that is missing, is none, or lacks its partner is named', async () => {
    const directory = directoryWith({ 'trust.jks': Buffer.from('feedfeed', 'hex') });
    await expectUsageError(() => load({}, { databaseTls: { ca: join(directory, 'typo') } }), /typo \(ENOENT\)/);
    await expectUsageError(
      () => load({}, { databaseTls: { ca: join(directory, 'trust.jks') } }),
      /no certificate in PEM/,
    );
    await expectUsageError(() => load({}, { databaseTls: { cert: 'client.pem' } }), /needs both/);
  });
});
