import { once } from 'node:events';
import { connect } from 'node:net';
import { beforeAll, expect, test, vi } from 'vitest';
import { copyUserMessage, GREETING } from '../../packages/rmi/test/messages.js';
import { loginsOf, stallImports, twoContexts } from '../cli/two-contexts.js';
import { type Installation, onCleanup, runCli } from '../support/index.js';
import { PARAMETERS } from './requests.js';
import { startService } from './running-service.js';

let installation: Installation;
let service: Awaited<ReturnType<typeof startService>>;
let rmiUrl: string;
let rmiPort: number;
beforeAll(async () => {
  installation = await twoContexts();
  await installation.context(1).addUser({ login: 'dora', displayName: 'Dora Example' });
  service = await startService(installation, '--rmi-port', '0', '--max-copies', '1');
  ({ rmiUrl } = await service.logged('listening'));
  rmiPort = Number(new URL(rmiUrl).port);
});

function open(message: Buffer, port = rmiPort) {
  const socket = connect(port, '127.0.0.1');
  onCleanup(() => void socket.destroy());
  socket.write(message);
  return socket.resume();
}
const callByRmi = (name: string, password?: string) => open(Buffer.concat([GREETING, copyUserMessage(name, password)]));
const eventually = (look) => vi.waitUntil(look, { timeout: 120_000, interval: 20 });
const calls = (outcome: string) => service.log().filter((entry) => entry.outcome === outcome);

test('RMI listens on loopback, and only if asked', async () => {
  expect(rmiUrl).toMatch(/^rmi:\/\/127\.0\.0\.1:\d+\/OXUserCopy$/);
  expect(await (await startService(installation)).logged('listening')).not.toHaveProperty('rmiUrl');
});

test('failed logins over RMI slow down those over SOAP', async () => {
  callByRmi('anna', 'hunter2');
  callByRmi('anna', 'hunter2');
  await eventually(() => calls('InvalidCredentialsException').length === 2);

  await service.call(PARAMETERS.replace('secret', 'hunter2'));

  const third = await eventually(() => calls('InvalidCredentialsException')[2]);
  expect(third.face).toBe('soap');
  expect(third.milliseconds).toBeGreaterThan(990);
  expect(JSON.stringify(service.log())).not.toMatch(/hunter2|oxadminmaster/);
});

test('an RMI call waits behind a SOAP copy, and is dropped if its client hangs up', async () => {
  const stall = await stallImports(installation);
  const running = service.call(PARAMETERS);
  await stall.reached();
  const waiting = callByRmi('dora');
  await eventually(async () => (await service.health()).waiting === 1);

  waiting.destroy();

  const dropped = await eventually(() => calls('RemoteException')[0]);
  expect(dropped).toMatchObject({ face: 'rmi', userName: 'dora', message: 'The client hung up. Nothing was copied' });
  await stall.release();
  expect((await running).status).toBe(200);
  expect((await loginsOf(installation, 2)).map(([, login]) => login)).toEqual(['oxadmin', 'carl', 'ben', 'anna']);
  callByRmi('dora');
  expect(await eventually(() => calls('copied')[1])).toMatchObject({ face: 'rmi', client: '127.0.0.1', newUserId: 6 });
});

test('1,000 RMI connections leave none for SOAP, until one closes', async () => {
  const crowded = await startService(installation, '--rmi-port', '0');
  const port = Number(new URL((await crowded.logged('listening')).rmiUrl).port);
  const sockets = [];
  while (sockets.length < 1000) {
    const more = Array.from({ length: 250 }, () => open(GREETING, port));
    await Promise.all(more.map((socket) => once(socket, 'data')));
    sockets.push(...more);
  }
  await expect(crowded.health()).rejects.toThrow('fetch failed');
  sockets[0].destroy();
  expect(await eventually(() => crowded.health().catch(() => false))).toMatchObject({ ok: true });
});

test('a taken RMI port ends the service, and even --quiet warns that RMI is not encrypted', async () => {
  const args = ['serve', '--host', '0.0.0.0', '--port', 0, '--rmi-port', rmiPort, '--quiet'];
  const { code, stderr } = await runCli(args, { on: installation });
  expect(code).toBe(1);
  expect(stderr).toContain('Over RMI, the master password reaches 0.0.0.0 unencrypted.');
  expect(stderr).toContain('Choose another --host or --rmi-port.');
});

test.each([
  [['--rmi-hostname', 'ox.example'], '--rmi-hostname needs --rmi-port.'],
  [['--rmi-port', '0', '--rmi-hostname', 'ox.example:1099'], 'without a scheme or a port, not "ox.example:1099"'],
  [['--rmi-port', '65536'], '--rmi-port takes a whole number from 0 to 65535'],
])('%j is a usage error', async (args, message) => {
  const { code, stderr } = await runCli(['serve', ...args], { on: installation });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('an idle RMI connection does not hold up the stop', async () => {
  await once(open(GREETING), 'data');
  service.child.kill('SIGTERM');
  expect((await service.result).code).toBe(0);
});
