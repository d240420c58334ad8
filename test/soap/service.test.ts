import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { loginsOf, spoilCopies, stallImports, startSchemaUpdate, twoContexts } from '../cli/two-contexts.js';
import {
  addDriveFile,
  cliJson,
  debianCommand,
  type Installation,
  runCli,
  type Snapshot,
  snapshot,
  tempPath,
} from '../support/index.js';
import { byName, envelope, PARAMETERS } from './requests.js';
import { startService } from './running-service.js';

function expectFault({ status, body }, name, message) {
  expect(status).toBe(500);
  expect(body).toContain('<faultcode>soap:Server</faultcode>');
  expect(/<faultstring>(.*)<\/faultstring>/.exec(body)[1]).toContain(message);
  expect(body).toContain(`<detail><tns:${name}><tns:${name}><tns:Exception xsi:nil="true"/>`);
}

test('a request written out in full copies a user, and is logged without secrets', async () => {
  const installation = await twoContexts();
  const service = await startService(installation);
  expect(service.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/webservices\/OXUserCopyService$/);

  const { status, body } = await service.call(PARAMETERS);

  expect(status).toBe(200);
  expect(body).toMatch(/<tns:copyUserResponse><tns:return>.*<d:id>5<\/d:id>/);
  expect(await loginsOf(installation, 2)).toContainEqual([5, 'anna']);
  expect(await service.logged('call')).toMatchObject({
    client: '127.0.0.1',
    outcome: 'copied',
    userId: 3,
    fromContext: 1,
    toContext: 2,
    newUserId: 5,
    report: expect.arrayContaining([expect.objectContaining({ outcome: 'left-behind', count: 1 })]),
  });
  expect(JSON.stringify(service.log())).not.toMatch(/"secret"|oxadminmaster|Suppliers/);
});

describe('a call that is turned down copies nothing', () => {
  let installation: Installation;
  let service: Awaited<ReturnType<typeof startService>>;
  let before: Snapshot;
  beforeAll(async () => {
    installation = await twoContexts({ quota: 10 });
    service = await startService(installation);
    before = await snapshot(installation, { sequences: false });
  });
  const without = (name, parameters = PARAMETERS) => parameters.replace(new RegExp(`<tns:${name}>.*`), '');

  test.each([
    ['InvalidDataException', 'The given source user object is null', without('user', without('auth'))],
    ['InvalidCredentialsException', 'credential object is null', without('auth', without('src'))],
    ['InvalidDataException', 'Client sent invalid source context data object', without('src', without('dest'))],
    ['InvalidCredentialsException', 'Authentication failed', PARAMETERS.replace('secret', 'hunter2')],
    ['InvalidDataException', 'Client sent invalid destination context data object', without('dest')],
    ['InvalidCredentialsException', 'Authentication failed', PARAMETERS.replace('oxadminmaster', 'oxadmin')],
    ['NoSuchContextException', 'The context 91 does not exist!', PARAMETERS.replace(/>([12])</g, '>9$1<')],
    ['NoSuchContextException', 'The context 9 does not exist!', byName('nobody').replace('>2<', '>9<')],
    ['InvalidDataException', 'One userobject has no userid or username', PARAMETERS.replace('>3<', '><')],
    ['NoSuchUserException', 'No such user 99 in context 1', PARAMETERS.replace('>3<', '>99<')],
    ['NoSuchUserException', 'No such user &lt;a&gt;&amp;]]&gt; in context 1', byName('&lt;a>&amp;]]&gt;')],
    ['UserExistsException', 'User ben already exists in context 2; exceptionId ', byName('ben')],
    ['StorageException', 'UCP-0011 Categories=USER_INPUT Message=', PARAMETERS.replace('>3<', '>4<')],
    ['StorageException', 'UCP-0007 Categories=ERROR Message=', PARAMETERS],
  ])('%s: %s', async (name, message, parameters) => {
    expectFault(await service.call(parameters), name, message);
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
    expect(JSON.stringify(service.log())).not.toContain('hunter2');
  });

  test.each([
    ['a DTD', 500, 'Client', `<!DOCTYPE x [<!ENTITY a "b">]>${envelope(PARAMETERS)}`],
    ['an unescaped password', 500, 'Client', envelope(PARAMETERS.replace('secret', '<hunter2/>'))],
    ['more than 1 MiB', 413, 'Client', envelope(PARAMETERS + ' '.repeat(2 ** 20))],
    ['SOAP 1.2', 500, 'VersionMismatch', '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"/>'],
  ])('%s', async (_, status, code, body) => {
    const calls = service.log().length;
    const answer = await service.send(body);
    expect(answer).toEqual({ status, body: expect.stringContaining(`<faultcode>soap:${code}</faultcode>`) });
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
    await vi.waitUntil(() => service.log().length > calls, { timeout: 60_000 });
    expect(JSON.stringify(service.log())).not.toContain('hunter2');
  });

  test('other routes answer without credentials', async () => {
    expect(await service.health()).toEqual({ ok: true, running: 0, waiting: 0 });
    expect(await (await fetch(`${service.url}?WSDL`)).text()).toContain(`<soap:address location="${service.url}"/>`);
    expect((await fetch(service.url)).status).toBe(405);
    expect((await fetch(new URL('/other', service.url))).status).toBe(404);
  });

  test('even --quiet warns of a master password that would travel unencrypted', async () => {
    const takenPort = new URL(service.url).port;
    const { stderr } = await runCli(['serve', '--host', '0.0.0.0', '--port', takenPort, '--quiet'], {
      on: installation,
    });
    expect(stderr).toContain('Without --tls-cert, the master password reaches 0.0.0.0 unencrypted.');
  });

  test('a second service cannot take the port', async () => {
    const { code, stderr } = await runCli(['serve', '--port', new URL(service.url).port], { on: installation });
    expect([code, stderr]).toEqual([1, expect.stringContaining('Choose another --host or --port.')]);
  });
});

test('a copy that does not verify, and a running schema update, are faults', async () => {
  const installation = await twoContexts();
  const service = await startService(installation);
  await spoilCopies(installation);
  expectFault(await service.call(PARAMETERS), 'StorageException', 'user 5 in context 2, differs from the original');
  await startSchemaUpdate(installation);
  expectFault(await service.call(PARAMETERS), 'DatabaseUpdateException', 'now being updated, please try again later');
});

test('eight simultaneous calls all verify', { tags: 'slow' }, async () => {
  const installation = await twoContexts();
  const logins = ['u1', 'u2', 'u3', 'u4', 'u5', 'u6', 'u7', 'u8'];
  for (const login of logins) {
    const user = await installation.context(1).addUser({ login, displayName: `User ${login}` });
    await addDriveFile(installation.context(1), user, { name: 'own.txt', versions: [`of ${login}`] });
  }
  const service = await startService(installation, '--max-copies', '8');

  const answers = await Promise.all(logins.map((login) => service.call(byName(login))));

  const copies = answers.map(({ body }, index) => [Number(/<d:id>(\d+)</.exec(body)?.[1]), logins[index]]);
  expect(await loginsOf(installation, 2)).toEqual(expect.arrayContaining(copies));
  for (const [id, login] of copies) {
    const query =
      'SELECT file_store_location FROM infostore_document WHERE cid = 2 AND created_by = ? AND file_size > 0';
    const [[location]] = await installation.values(query, [id]);
    expect(installation.context(2).store.read(location).toString()).toBe(`of ${login}`);
  }
  expect(await installation.values('SELECT used + 0e0 FROM filestore_usage WHERE cid = 2 AND user = 0')).toEqual([
    [40],
  ]);
});

describe('on SIGTERM', () => {
  test('a running copy is finished, and a waiting one is turned away', { tags: 'slow' }, async () => {
    const installation = await twoContexts();
    await installation.context(1).addUser({ login: 'dora', displayName: 'Dora Example' });
    const service = await startService(installation, '--max-copies', '1', '--grace', '600');
    const stall = await stallImports(installation);
    const running = service.call(PARAMETERS);
    await stall.reached();
    const waiting = service.call(byName('dora'));
    await vi.waitUntil(async () => (await service.health()).waiting === 1, { timeout: 60_000 });

    service.child.kill('SIGTERM');
    expectFault(await waiting, 'RemoteException', 'The service is stopping. Nothing was copied');
    await stall.release();

    expect((await running).status).toBe(200);
    expect((await service.result).code).toBe(0);
    expect((await loginsOf(installation, 2)).map(([, login]) => login)).toEqual(['oxadmin', 'carl', 'ben', 'anna']);
  });

  test('a copy that outlasts the grace period is rolled back', { tags: 'slow' }, async () => {
    const installation = await twoContexts();
    const before = await snapshot(installation, { sequences: false });
    const service = await startService(installation, '--grace', '0');
    const stall = await stallImports(installation);
    const running = service.call(PARAMETERS);
    await stall.reached();

    service.child.kill('SIGTERM');

    expectFault(await running, 'RemoteException', 'The service is stopping.');
    expect((await service.result).code).toBe(0);
    await stall.release();
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
  });
});

test('credentials are waived only if both OX and the option say so', async () => {
  const installation = await twoContexts();
  const anonymous = PARAMETERS.replace(/<tns:auth>.*/, '');
  const optionOnly = await startService(installation, '--allow-unauthenticated');
  writeFileSync(join(installation.oxConfig, 'AdminDaemon.properties'), 'MASTER_AUTHENTICATION_DISABLED=true\n');
  const oxOnly = await startService(installation);
  const both = await startService(installation, '--allow-unauthenticated');

  expectFault(await optionOnly.call(anonymous), 'InvalidCredentialsException', 'credential object is null');
  expectFault(await oxOnly.call(anonymous), 'InvalidCredentialsException', 'credential object is null');
  expect((await both.call(anonymous)).status).toBe(200);
});

test('without mpasswd no call succeeds, and no service starts', async () => {
  const installation = await twoContexts();
  const service = await startService(installation);
  rmSync(join(installation.oxConfig, 'mpasswd'));

  const answer = await service.call(PARAMETERS);
  expectFault(answer, 'InvalidCredentialsException', 'Authentication failed');
  expect(answer.body).not.toContain('mpasswd');
  expect((await service.logged('call')).cause).toContain('mpasswd does not exist');
  await expect(cliJson(['serve', '--port', 0], { on: installation })).rejects.toThrow(/exited with 2.*no-mpasswd/s);
});

test('it serves TLS', async () => {
  const [cert, key] = [tempPath('cert.pem'), tempPath('key.pem')];
  const { path, env } = await debianCommand('openssl', ['openssl']);
  const subject = '-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1';
  const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes ${subject}`.split(' ');
  execFileSync(path, [...args, '-keyout', key, '-out', cert], { env, stdio: 'pipe' });
  const { url } = await startService(await twoContexts(), '--tls-cert', cert, '--tls-key', key);

  const response = await new Promise((resolve, reject) => {
    request(url, { method: 'POST', ca: readFileSync(cert) }, resolve)
      .on('error', reject)
      .end(envelope(PARAMETERS));
  });

  expect(await text(response)).toContain('<d:id>5</d:id>');
});
