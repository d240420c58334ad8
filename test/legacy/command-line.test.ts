import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { loginsOf, spoilCopies, stallImports, startSchemaUpdate, twoContexts } from '../cli/two-contexts.js';
import { freePort, type Installation, runCli, type Snapshot, snapshot, startCli } from '../support/index.js';

const MASTER = '-A oxadminmaster -P secret';
const legacy = (line, on, env) => runCli(line.split(' '), { on, env });

test.each([
  [`-c 1 -d 2 -u anna ${MASTER}`, 'anna', {}],
  ['--srccontextid=1 --destcontextid 2 --userid 3 --adminuser=oxadminmaster', '3', { ADMIN_PASSWORD: 'secret' }],
  ['-c 1 -d 2 --username anna --adminuser oxadminmaster --adminpass secret', 'anna', {}],
  [`-c 1 -c 7 -d 2 -i 3 -u other --nonl --responsetimeout 600 ${MASTER}`, 'other', { ADMIN_PASSWORD: 'wrong' }],
])("%s copies, and prints OX's line", async (line, name, env) => {
  const installation = await twoContexts();
  const { code, stdout, stderr } = await legacy(line, installation, env);
  expect([code, stdout]).toEqual([0, `user ${name} copied from context 1 to context 2 with new user id 5\n`]);
  expect(stderr).toContain('Left behind');
  expect(await loginsOf(installation, 2)).toContainEqual([5, 'anna']);
});

describe('a failure copies nothing', () => {
  let installation: Installation;
  let before: Snapshot;
  beforeAll(async () => {
    installation = await twoContexts({ quota: 10 });
    const source = installation.context(1);
    const owner = await source.addUser({ login: 'owner', displayName: 'Owner', filestore: 'personal' });
    await source.addUser({ login: 'lodger', displayName: 'Lodger', filestore: owner });
    const name = 'config/com.openexchange.unifiedquota.enabled';
    await source.insert('user_attribute', { id: owner.id, name, value: 'true' });
    before = await snapshot(installation, { sequences: false });
  });

  test.each([
    [
      1,
      `-c 1 -d 2 -u ben ${MASTER}`,
      /^Server response:\n User ben already exists in context 2; exceptionId \d+-\d+\n$/,
    ],
    [1, `-c 1 -d 1 -u anna ${MASTER}`, 'User anna already exists in context 1'],
    [1, `-c old.example -d 2 -u anna ${MASTER}`, /^Invalid input detected: Ids must be numbers!\n$/],
    [1, `-c 1 -d 2 -i 0x3 ${MASTER}`, 'Ids must be numbers!'],
    [101, '-c 1 -d 2 -u anna -A oxadminmaster -P -hunter2', 'Authentication failed'],
    [101, '-c 9 -d 2 -u anna -A oxadmin -P secret', 'Authentication failed'],
    [101, '-c 1 -d 2 -u anna -A oxadminmaster', 'Authentication failed'],
    [102, `-c 9 -d 8 -u anna ${MASTER}`, 'The context 9 does not exist!'],
    [102, `-c 1 -d -8 ${MASTER} --nonl`, /^Server response: The context -8 does not exist!; exceptionId [\d-]+\n$/],
    [103, `-c 1 -d 2 ${MASTER}`, 'One userobject has no userid or username'],
    [104, `-u anna ${MASTER}`, 'Error: Option(s) "srccontextid,destcontextid" missing\n'],
    [104, '-c 1 -d 2 -u anna', 'Error: Options "adminuser, adminpass" missing\n'],
    [106, `-c 1 -d 2 -i 4 ${MASTER}`, "UCP-0011 Categories=USER_INPUT Message='"],
    [106, `-c 1 -d 2 -u lodger ${MASTER}`, /UCP-0012.*--allow-foreign-filestore.*belong to "usercopy copy"/],
    [106, `-c 1 -d 2 -u owner ${MASTER}`, 'UCP-0013'],
    [106, `-c 1 -d 2 -u anna ${MASTER}`, /UCP-0007.*quota/i],
    [106, `-c 1 -d 2 -u anna --limit entries=2 ${MASTER}`, '--limit entries'],
    [108, `-c 1 -d 2 -u 3 ${MASTER}`, 'No such user 3 in context 1'],
    [108, `-c 1 -d 2 -i 99 -u anna ${MASTER}`, 'No such user 99 in context 1'],
    [109, '-c 1 -d 2 -u', 'Error: Illegal value for option -u'],
    [109, `-c 1 -d 2 -u anna --responsetimeout soon ${MASTER}`, 'Error: --responsetimeout takes a whole number'],
    [109, `-c 1 -d 2 -u anna --limit entries=many ${MASTER}`, 'Error: --limit entries takes a whole number'],
    [109, `-c 1 -d 2 -u anna --include signature ${MASTER}`, 'Error: --include names "signature"'],
    [111, '-c 1 -d 2 -u anna -Phunter2', 'Error: Unknown option'],
    [111, '-c 1 -d 2 --usern anna', "Error: Unknown option '--usern'"],
    [111, `-c 1 -d 2 -u anna ${MASTER} hunter2`, 'Error: Unknown option'],
  ])('exit %i: %s', async (exit, line, message) => {
    const { code, stdout, stderr } = await legacy(line, installation);
    expect(stderr).toMatch(message);
    expect(code).toBe(exit);
    expect(stdout).toMatch(stderr.startsWith('Error:') ? 'Usage: usercopy -c ID' : /^$/);
    expect(stdout + stderr).not.toContain('hunter2');
    expect(await snapshot(installation, { sequences: false })).toEqual(before);
  });

  test('exit 106: the database cannot be reached', async () => {
    const line = `-c 1 -d 2 -u anna ${MASTER} --db-host *=127.0.0.1:${await freePort()}`;
    expect(await legacy(line, installation)).toMatchObject({ code: 106, stderr: expect.stringContaining('UCP-0006') });
  });

  test('--json gives one object, and the same exit code', async () => {
    const { code, json } = await legacy(`--json -c 1 -d 2 -u nobody ${MASTER}`, installation);
    expect([code, json()]).toMatchObject([108, { ok: false, error: { code: 'no-such-user' } }]);
  });
});

test('exit 106 for a copy that does not verify, and 1 during a schema update', async () => {
  const installation = await twoContexts();
  await spoilCopies(installation);
  expect(await legacy(`-c 1 -d 2 -u anna ${MASTER}`, installation)).toMatchObject({
    code: 106,
    stdout: '',
    stderr: expect.stringMatching(/differs from the original.*Spoiled/),
  });
  await startSchemaUpdate(installation);
  expect(await legacy(`-c 1 -d 2 -u anna ${MASTER}`, installation)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is locked or is now being updated, please try again later'),
  });
});

test('exit 107 after the response timeout, and 143 after SIGTERM, each with the copy undone', {
  tags: 'slow',
}, async () => {
  const installation = await twoContexts();
  const before = await snapshot(installation, { sequences: false });
  const stall = await stallImports(installation);

  const { child, result } = startCli(`-c 1 -d 2 -u anna ${MASTER}`.split(' '), { on: installation });
  await stall.reached();
  child.kill('SIGTERM');
  expect((await result).code).toBe(143);
  expect(await legacy(`-c 1 -d 2 -u anna --responsetimeout 2 ${MASTER}`, installation)).toMatchObject({
    code: 107,
    stderr: expect.stringContaining('The response timeout of 2 s has passed.'),
  });

  await stall.release();
  expect(await snapshot(installation, { sequences: false })).toEqual(before);
});

test('without mpasswd every login fails, unless OX has master authentication disabled', async () => {
  const installation = await twoContexts();
  rmSync(join(installation.oxConfig, 'mpasswd'));
  expect(await legacy(`-c 1 -d 2 -u anna ${MASTER}`, installation)).toMatchObject({
    code: 101,
    stderr: expect.stringContaining('mpasswd does not exist'),
  });
  writeFileSync(join(installation.oxConfig, 'AdminDaemon.properties'), 'MASTER_AUTHENTICATION_DISABLED=true\n');
  expect(await legacy('-c 1 -d 2 -u anna --quiet', installation)).toMatchObject({ code: 0, stderr: '' });
});

test('-h and --environment exit with 0, and show no password', async () => {
  expect(await legacy('-c 1 -h')).toMatchObject({ code: 0, stdout: expect.stringContaining('--responsetimeout') });
  const { code, stdout } = await legacy('--environment', undefined, { ADMIN_PASSWORD: 'hunter2', RMI_HOSTNAME: ' ' });
  expect([code, ...stdout.split('\n', 2)]).toEqual([0, 'ADMIN_PASSWORD=***', 'RMI_HOSTNAME=rmi://localhost:1099/']);
});
