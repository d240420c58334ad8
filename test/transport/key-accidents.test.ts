import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { exportUser } from '#api';
import { twoContexts } from '../cli/two-contexts.js';
import { cliJson, type Installation, runCli, tempPath } from '../support/index.js';
import { exporting, newKey } from './small-move.js';

let on: Installation;
let key: Awaited<ReturnType<typeof newKey>>;
beforeAll(async () => {
  on = await twoContexts();
  key = await newKey();
});

function fileWith(content) {
  const path = tempPath('keys.txt');
  writeFileSync(path, content);
  return path;
}

/** Exports with flags that must be refused, and returns the error. */
async function refusal(name, flags, env = {}) {
  const output = tempPath(name);
  const { code, json, stdout } = await runCli([...exporting(output), ...flags, '--json'], { on, env });
  expect([code, existsSync(output)]).toEqual([2, false]);
  expect(stdout).not.toContain('AGE-SECRET-KEY-1');
  return json().error;
}

test.each([
  ['an identity as age-keygen writes it', () => readFileSync(key.file)],
  ['a bare identity', () => /AGE-SECRET.*/.exec(readFileSync(key.file, 'utf8'))[0]],
  ['a list of recipients', () => `# Support\r\n${key.recipient}\r\n`],
  ['a private SSH key', () => '-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n'],
])('%s is not taken for a passphrase', async (_, content) => {
  const error = await refusal('anna.age', ['--passphrase-file', fileWith(content())]);
  expect(error).toMatchObject({ code: 'key-as-passphrase', message: expect.stringContaining('--encrypt-to') });
});

test('a public key in USERCOPY_PASSPHRASE is not taken for a passphrase', async () => {
  expect(await refusal('anna.age', [], { USERCOPY_PASSPHRASE: key.recipient })).toMatchObject({
    code: 'key-as-passphrase',
  });
});

test("an archive whose passphrase is an identity file's first line still opens with that file", {
  tags: 'slow',
}, async () => {
  const output = tempPath('anna.age');
  const [passphrase] = readFileSync(key.file, 'utf8').split('\n');
  await exportUser({
    installation: { oxConfig: on.oxConfig },
    context: 1,
    user: 'anna',
    output,
    encryption: { passphrase },
  });
  expect(await cliJson(['inspect', output, '--passphrase-file', key.file])).toMatchObject({
    source: { login: 'anna' },
  });
});

test.each(['anna.zip.age', 'ANNA.AGE'])('%s is not written without a key', async (name) => {
  expect(await refusal(name, [])).toMatchObject({ code: 'key-required' });
});

test('--recipients-file adds its recipients to those of --encrypt-to', async () => {
  const [other, output] = [await newKey(), tempPath('anna.age')];
  const file = fileWith(`\ufeff# Support\r\n\r\n  ${key.recipient} \r\n`);
  await cliJson([...exporting(output), '--recipients-file', file, '--encrypt-to', other.recipient], { on });
  for (const each of [key, other]) {
    expect(await cliJson(['inspect', output, '--identity', each.file])).toMatchObject({ source: { login: 'anna' } });
  }
  const { code, stderr } = await runCli(['inspect', output]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(output)]);
});

test.each([
  ['no recipient', () => '# Nobody yet\n', 'names no recipient'],
  ['a secret key', () => readFileSync(key.file), 'no age recipient in line 3'],
  [
    'an SSH key',
    () => `${key.recipient}\nssh-ed25519 AAAA anna@example.com\n`,
    'an SSH key, which usercopy cannot use, in line 2',
  ],
])('a recipients file with %s is refused', async (_, content, fault) => {
  expect((await refusal('anna.age', ['--recipients-file', fileWith(content())])).message).toContain(fault);
});

test.each([['validate'], ['inspect'], ['import', '--context', 2], ['verify', '--context', 1, '--user', 'anna']])(
  '%s names the archive that is damaged',
  async (command, ...flags) => {
    const archive = fileWith('This is no zip.');
    const { code, stderr } = await runCli([command, archive, ...flags], { on });
    expect([code, stderr]).toEqual([3, expect.stringContaining(`${archive}: `)]);
  },
);
