import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { sql } from 'kysely';
import { beforeAll, describe, expect, test } from 'vitest';
import { withSite } from '#move';
import type { Context, InstallationOptions } from '#ox';
import { addFolder, cliJson, type Mariadb, MODULE, onCleanup, startMariadb } from '../support/index.js';
import { oxConfigWith } from '../support/ox-config.js';
import { addSmallUser, failureOf, problemCodes, type Site, type SmallWorld, smallWorld } from './site.js';

const PACKET = 2 ** 20;

let server: Mariadb;
let world: SmallWorld;
let elsewhere: SmallWorld;
beforeAll(async () => {
  server = await startMariadb({ tls: true, args: ['--sql-mode=', `--max-allowed-packet=${PACKET}`] });
  onCleanup(() => server.stop());
  [world, elsewhere] = [await smallWorld({ server }), await smallWorld()];
});

let users = 0;

/** The archive of a new user on the other server, after a statement that knows them as `@user`. */
async function archiveAfter(statement: string, values: readonly unknown[]) {
  const { id, login } = await addSmallUser(elsewhere.source.context, { login: `user${++users}` });
  await elsewhere.installation.sql(`SET @user = ${id}; ${statement}`, values);
  return { login, archive: await elsewhere.source.export(login) };
}

const withTask = (companies: string) =>
  archiveAfter('UPDATE task SET companies = ? WHERE created_from = @user', [companies]);

async function withColumn(table: string, column: string, type: string): Promise<Site> {
  const target = await world.newTarget();
  const [[, definition]] = (await world.installation.values('SHOW CREATE TABLE ??', [table])) as [[string, string]];
  const original = new RegExp(`^ *(\`${column}\` .*),$`, 'm').exec(definition)?.[1];
  await target.during(`ALTER TABLE ${table} MODIFY ${column} ${type}`, `ALTER TABLE ${table} MODIFY ${original}`);
  return target;
}

describe('a server that is not in strict mode', () => {
  test.each([
    ['varchar(9) CHARSET utf8mb3', 'Über ☃', 'Party 🎉', 'holds a 4-byte character, such as an emoji,'],
    ['varchar(9) CHARSET latin1', 'Über €', 'Łódź', 'holds a character that the character set latin1 lacks'],
    ['varchar(9)', '🎉'.repeat(9), 'ten chars!', 'is too long: it has 10 characters, and varchar(9) holds 9'],
    ['varchar(9)', 'spaces   ', 'spaces    ', 'is too long: it has 10 characters'],
    ['char(9)', ' space', 'space ', 'ends in a space, which char(9) drops'],
    ['tinytext', 'ü'.repeat(127), 'ü'.repeat(128), 'is too long: it has 256 bytes, and tinytext holds 255'],
    ["enum('ACME')", 'ACME', 'acme', "is no value of enum('ACME')"],
  ])('stores in %s exactly what fits, and refuses by name what does not', async (type, fitting, misfit, fault) => {
    const target = await withColumn('task', 'companies', type);
    onCleanup(() => world.installation.sql('UPDATE task SET companies = NULL'));
    const before = await target.state({ sequences: true });
    const error = await failureOf(target.import((await withTask(misfit)).archive));
    expect(error).toMatchObject({ name: 'RefusalError', message: expect.stringContaining(`"Pack" ${fault}`) });
    expect(error.message).toMatch(/^task\.companies of task \d+ /);
    expect(await target.state({ sequences: true })).toEqual(before);

    await target.import((await withTask(fitting)).archive);
    expect(await world.installation.values('SELECT companies FROM task WHERE cid = ?', [target.id])).toEqual([
      [fitting],
    ]);
  });

  test('stores nothing when only it can tell that a character is lacking', async () => {
    const target = await withColumn('task', 'companies', 'varchar(9) CHARSET latin2');
    const before = await target.state();
    expect((await failureOf(target.import((await withTask('Москва')).archive))).message).toContain('`companies`');
    expect(await target.state()).toEqual(before);
  });

  test.each([
    ['login2user', 'uid', 'varchar(128) CHARSET utf8mb3 NOT NULL', { login: 'party🎉' }],
    ['user', 'mail', 'varchar(256) CHARSET latin1 NOT NULL', { email: 'łukasz@new.example' }],
    ['prg_contacts', 'field01', 'varchar(320) CHARSET utf8mb3', { displayName: 'Party 🎉' }],
  ])(
    'refuses by name a new name that %s.%s can neither hold nor be searched for',
    async (table, column, type, names) => {
      const target = await withColumn(table, column, type);
      const error = await failureOf(target.import(world.archives.connie, names));
      expect(problemCodes(error)).toEqual(['value-does-not-fit']);
      expect(error.message).toContain(`${table}.${column} of `);
    },
  );
});

test('a row that outgrows max_allowed_packet is refused by name, and one just below it arrives', async () => {
  const target = await world.newTarget();
  const withPicture = (bytes: number) =>
    archiveAfter(
      `INSERT INTO prg_contacts_image (cid, intfield01, image1, changing_date, mime_type)
       SELECT cid, contactId, REPEAT(0x27, ?), 1, 'image/png' FROM user WHERE id = @user AND cid = 1`,
      [bytes],
    );
  const error = await failureOf(target.import((await withPicture(PACKET)).archive));
  expect(error.message).toMatch(
    /in prg_contacts_image needs \d+ bytes, but the target's max_allowed_packet is 1048576/,
  );
  const { archive, login } = await withPicture(PACKET - 4096);
  await target.import(archive);
  await target.expectComplete(archive, login);
});

test('rows that together outgrow max_allowed_packet all arrive', async () => {
  const target = await world.newTarget();
  const { context } = elsewhere.source;
  const user = await context.addUser({ login: 'wordy' });
  for (let index = 0; index < 40; index++) {
    const folder = {
      fname: `${index}`,
      parent: user.folders.tasks,
      module: MODULE.tasks,
      meta: Buffer.alloc(60_000, 39),
    };
    await addFolder(context, user, folder);
  }
  const archive = await elsewhere.source.export('wordy');
  await target.import(archive);
  await target.expectComplete(archive, 'wordy');
});

test('a table that cannot be rolled back is refused', async () => {
  const target = await world.newTarget();
  await target.during('ALTER TABLE filestore_usage ENGINE MyISAM', 'ALTER TABLE filestore_usage ENGINE InnoDB');
  expect(problemCodes(await failureOf(target.import(world.archives.connie)))).toEqual(['table-not-transactional']);
});

test('a server that demands TLS takes a copy with its certificate, and none without', async () => {
  const target = await world.newTarget();
  const { oxConfig } = world.installation;
  await target.during('SET GLOBAL require_secure_transport = ON', 'SET GLOBAL require_secure_transport = OFF');
  const attempt = (databaseTls?: { verify?: boolean }) =>
    target.import(world.archives.connie, { installation: { oxConfig, databaseTls }, dryRun: true });
  expect((await failureOf(attempt())).code).toBe('database-unreachable');
  expect((await failureOf(attempt({}))).message).toMatch(/self.signed certificate/);
  expect((await attempt({ verify: false })).dryRun).toBe(true);

  const copy = ['copy', '--from-context', 1, '--to-context', target.id, '--user', 'percy'];
  expect(await cliJson([...copy, '--db-tls-ca', server.ca ?? ''], target.cli)).toMatchObject({
    userId: 3,
    verification: { equal: true },
  });
});

describe("TLS as OX's dbconnector.yaml asks for it", () => {
  /** The certificate names `localhost` and 127.0.0.1, and is its own authority. */
  async function attempt({ installation }: SmallWorld, settings: string, more: InstallationOptions = {}) {
    const oxConfig = oxConfigWith(installation, { 'dbconnector.yaml': `com.mysql.jdbc: { ${settings} }` });
    const cipher = (context: Context) => sql<{ Value: string }>`SHOW STATUS LIKE 'Ssl_cipher'`.execute(context.db);
    return withSite({ oxConfig, ...more }, (site) => site.withContext(1, cipher)).then(
      ({ rows }) => (rows[0]?.Value ? 'encrypted' : 'plain'),
      (error) => error.message,
    );
  }

  test('useSSL alone takes TLS where the server has it, and does without elsewhere', async () => {
    expect(await attempt(world, 'useSSL: true')).toBe('encrypted');
    expect(await attempt(elsewhere, 'useSSL: true')).toBe('plain');
  });

  test('requireSSL never does without, and checks nothing', async () => {
    expect(await attempt(world, 'useSSL: true, requireSSL: true')).toBe('encrypted');
    expect(await attempt(elsewhere, 'useSSL: true, requireSSL: true')).toMatch(/does not support secure connection/);
  });

  test('verifyServerCertificate checks the authority but not the name, and VERIFY_IDENTITY both', async () => {
    const relay = createServer((client) => {
      const upstream = connect(server.port, server.host).on('error', () => client.destroy());
      client
        .on('error', () => upstream.destroy())
        .pipe(upstream)
        .pipe(client);
    });
    await once(relay.listen(0, '127.0.0.2'), 'listening');
    onCleanup(() => relay.close());
    const databaseTls = { ca: server.ca };
    const otherAddress = { databaseTls, databaseHosts: { '*': `127.0.0.2:${(relay.address() as AddressInfo).port}` } };

    expect(await attempt(world, 'useSSL: true, verifyServerCertificate: true')).toMatch(/self.signed certificate/);
    expect(await attempt(world, 'useSSL: true, verifyServerCertificate: true', otherAddress)).toBe('encrypted');
    expect(await attempt(world, 'sslMode: VERIFY_IDENTITY', otherAddress)).toMatch(/127\.0\.0\.2 is not in the cert/);
    expect(await attempt(world, 'sslMode: VERIFY_IDENTITY', { databaseTls })).toBe('encrypted');
  });
});
