import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { tempDirectory } from '../../../../test/support/temp-directory.js';
import { readSecretConfiguration, secretConfigurationOf } from '../../src/secrets/index.js';

function directoryWith(files) {
  const directory = tempDirectory();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), String(text));
  return directory;
}

const properties = (template, random = 'RND') => ({
  'secret.properties': `com.openexchange.secret.secretSource=${template}\ncom.openexchange.secret.secretRandom=${random}\n`,
});

async function secretsOf(files) {
  const { user } = await readSecretConfiguration(directoryWith(files));
  return user?.map((line) => (line.needsSession ? 'of the session' : line.fill({ userId: 3, contextId: 1 })));
}

test.each([
  [`"<user-id> + '@' + <context-id>"`, '3@1'],
  [`<random>+' ü '+bare`, 'RND ü bare'],
  [`"'user-id' + 'x'"`, '3x'],
  ['"<password>"', 'of the session'],
  [`"<user-id> + <session-parameter:key>"`, 'of the session'],
  ['"<of-a-later-release>"', 'of the session'],
])('the template %s gives %s', async (template, secret) => {
  expect(await secretsOf(properties(template))).toEqual([secret]);
});

test.each(['\n', '\r\n', '\r'])('a list with the line end %j is tried from its end', async (end) => {
  const secrets = ['# comment', '', '"<password>"', ` "<user-id> + '-' +  <random> + '-' + <context-id>" `, ''].join(
    end,
  );
  expect(await secretsOf({ ...properties('"<list>"'), secrets })).toEqual(['3-RND-1', 'of the session']);
});

test("a file without the keys means OX's defaults", async () => {
  expect(await secretsOf({ 'secret.properties': '' })).toEqual(['of the session']);
  expect(await secretsOf({ 'secret.properties': 'com.openexchange.secret.secretSource=<random>' })).toEqual([
    'unknown',
  ]);
});

test.each([
  ['secret.properties', {}],
  ['the list', properties('<list>')],
  ['a list in UTF-8', { ...properties('<list>'), secrets: Buffer.from('<random>', 'utf16le') }],
  ['a variable', properties('<random>', '{{env USERCOPY_TEST_UNSET}}')],
])('the secret is not known without %s', async (_, files) => {
  expect(await secretsOf(files)).toBeUndefined();
});

test('nothing is known of an installation that is named by its configdb alone', async () => {
  expect(await secretConfigurationOf({ configdb: 'mysql://127.0.0.1/configdb' })).toEqual({});
});

test('a printed configuration shows no secret', async () => {
  const files = { ...properties('<random>'), 'sessiond.properties': 'com.openexchange.sessiond.encryptionKey=KEY' };
  const configuration = await readSecretConfiguration(directoryWith(files));
  expect(configuration.server?.[0]?.fill({ userId: 3, contextId: 1 })).toBe('KEY');
  expect(inspect(configuration, { depth: 9 }) + JSON.stringify(configuration)).not.toMatch(/RND|KEY/);
});
