import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { loginsOf, twoContexts } from '../cli/two-contexts.js';
import { pythonWith } from '../support/python.js';
import { startService } from './running-service.js';

const run = promisify(execFile);
const CLIENT = fileURLToPath(new URL('zeep-client.py', import.meta.url));
const TNS = '{http://soap.copy.user.admin.openexchange.com}';

test("zeep, generated from the WSDL, copies a user and tells OX's faults apart", async () => {
  const installation = await twoContexts();
  const { url } = await startService(installation);
  const auth = { login: 'oxadminmaster', password: 'secret' };
  const call = { user: { name: 'anna', display_name: 'No effect' }, src: { id: 1 }, dest: { id: 2 }, auth };
  const calls = [
    { ...call, auth: { ...auth, password: 'wrong' } },
    { ...call, user: { name: '<b>&amp;' } },
    { ...call, dest: { name: 'new.example' } },
    call,
    call,
  ];

  const { path, env } = await pythonWith('zeep');
  const { stdout } = await run(path, ['-B', CLIENT, `${url}?wsdl`, JSON.stringify(calls)], { env });

  const fault = (name, message) => ({
    detail: TNS + name,
    message: expect.stringContaining(`${message}; exceptionId`),
  });
  expect(JSON.parse(stdout)).toEqual([
    fault('InvalidCredentialsException', 'Authentication failed'),
    fault('NoSuchUserException', 'No such user <b>&amp; in context 1'),
    fault('InvalidDataException', 'Client sent invalid destination context data object'),
    { id: 5 },
    fault('UserExistsException', 'User anna already exists in context 2'),
  ]);
  expect(await loginsOf(installation, 2)).toContainEqual([5, 'anna']);
}, 600_000);
