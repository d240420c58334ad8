import { beforeAll, describe, expect, test } from 'vitest';
import { loginsOf, stallImports, startSchemaUpdate, twoContexts } from '../../cli/two-contexts.js';
import { startService } from '../../soap/running-service.js';
import { type Installation, type Snapshot, snapshot } from '../../support/index.js';
import { compileClient, startClient } from './java-client.js';

let classes: string;
beforeAll(async () => {
  classes = await compileClient();
});

async function connect(installation: Installation, ...args: string[]) {
  const service = await startService(installation, '--rmi-port', '0', ...args);
  const { rmiUrl } = await service.logged('listening');
  const java = startClient(classes, rmiUrl);
  return { service, rmiUrl, java, stub: await java.ask('lookup', 'OXUserCopy') };
}

test('a JVM copies a user, whatever else its objects carry, and gets a User with the new ID', async () => {
  const installation = await twoContexts();
  await installation.context(1).addUser({ login: 'zoë', displayName: 'Zoë Example' });
  const { java } = await connect(installation);

  expect(await java.copy({ extra: 'varied' })).toBe('User [5, null, {}, {}, true, []]');
  expect(await java.copy({ user: 'zoë' })).toBe('User [6, null, {}, {}, true, []]');

  expect((await loginsOf(installation, 2)).slice(-2)).toEqual([
    [5, 'anna'],
    [6, 'zoë'],
  ]);
});

describe('a call that is turned down copies nothing', () => {
  let installation: Installation;
  let connected: Awaited<ReturnType<typeof connect>>;
  let before: Snapshot;
  beforeAll(async () => {
    installation = await twoContexts({ quota: 10 });
    connected = await connect(installation);
    before = await snapshot(installation, { sequences: false });
  });

  test.each([
    ['InvalidDataException: The given source user object is null', { user: null, login: null }],
    ['InvalidCredentialsException: credential object is null', { login: null, from: null }],
    ['InvalidDataException: Client sent invalid source context data object', { from: null, to: null }],
    ['InvalidCredentialsException: Authentication failed', { password: 'hunter2' }],
    ['InvalidDataException: Client sent invalid destination context data object', { to: '' }],
    ['InvalidCredentialsException: Authentication failed', { password: null }],
    ['NoSuchContextException: The context -9 does not exist!', { user: 'nobody', to: -9 }],
    ['InvalidDataException: One userobject has no userid or username', { user: '' }],
    ['NoSuchUserException: No such user 99 in context 1', { user: 99 }],
    ['NoSuchUserException: No such user \0é€𝄞 in context 1', { user: '\0é€𝄞' }],
    ['UserExistsException: User ben already exists in context 2', { user: 'ben' }],
    ['StorageException: UCP-0011 Categories=USER_INPUT Message=.*', { user: 4 }],
    ['StorageException: UCP-0007 Categories=ERROR Message=.*', {}],
  ])('%j', async (pattern, call) => {
    expect(await connected.java.copy(call)).toMatch(new RegExp(`^${pattern} #\\d+-\\d+$`));
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
    expect(JSON.stringify(connected.service.log())).not.toMatch(/hunter2|oxadminmaster/);
  });

  test('a string of more than 64 KiB goes both ways', async () => {
    const user = '€'.repeat(30_000);
    expect(await connected.java.copy({ user })).toContain(`NoSuchUserException: No such user ${user} in context 1`);
  });

  test.each([
    ['large', 'The call is larger than 1048576 bytes.'],
    ['deep', 'The call is nested more than 32 levels deep.'],
    ['external', 'The call holds an object that is Externalizable.'],
  ])('a call with %s data is refused, and the stub goes on working', async (extra, message) => {
    const { java, service } = connected;
    expect(await java.copy({ extra })).toBe(`ServerException > UnmarshalException: ${message}`);
    expect(await java.copy({ user: 99 })).toContain('NoSuchUserException');
    expect(service.log()).toContainEqual(expect.objectContaining({ event: 'refused', message }));
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
  });

  test.each([
    ['number', []],
    ['hash', ['-Djava.rmi.server.ignoreStubClasses=true']],
  ])('the registry has one name and cannot be changed, when methods go by %s', async (_, jvmOptions) => {
    const { ask } = startClient(classes, connected.rmiUrl, ...jvmOptions);
    const refusal = 'ServerException > AccessException: This registry cannot be changed.';
    expect(await ask('lookup', 'OXUserCopy')).toContain(`endpoint:[127.0.0.1:${new URL(connected.rmiUrl).port}]`);
    expect(await ask('lookup', 'OXUser_V2')).toBe('NotBoundException: OXUser_V2');
    expect(await ask('rebind', 'OXUserCopy')).toBe(refusal);
    expect(await ask('unbind', 'OXUserCopy')).toBe(refusal);
    expect(await ask('list')).toBe('[OXUserCopy]');
  });

  test('a lease is granted for ten minutes, and taken back', async () => {
    expect(await connected.java.ask('lease')).toBe('600000');
  });
});

test('a running schema update is a DatabaseUpdateException, at the name that --rmi-hostname gives', async () => {
  const installation = await twoContexts();
  await startSchemaUpdate(installation);
  const { java, stub } = await connect(installation, '--rmi-hostname', 'localhost');
  expect(stub).toContain('endpoint:[localhost:');
  expect(await java.copy()).toMatch(/^DatabaseUpdateException: .* is now being updated, please try again later #/);
});

test('a copy that is rolled back is a RemoteException, and the same stub works after the restart', async () => {
  const installation = await twoContexts();
  const before = await snapshot(installation, { sequences: false });
  const { service, java, rmiUrl } = await connect(installation, '--grace', '0');
  const stall = await stallImports(installation);
  const running = java.copy();
  await stall.reached();

  service.child.kill('SIGTERM');

  expect(await running).toMatch(/^ServerException > RemoteException: The service is stopping\./);
  expect((await service.result).code).toBe(0);
  await stall.release();
  expect(await snapshot(installation, { sequences: false })).toEqual(before);
  await startService(installation, '--rmi-port', new URL(rmiUrl).port);
  expect(await java.copy()).toMatch(/^User \[\d+, /);
});
