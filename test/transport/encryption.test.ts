import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { cliJson, type Installation, runCli, snapshot, startCli, tempDirectory, tempPath } from '../support/index.js';
import { age, exporting, filmArrived, importing, newKey, smallInstallation } from './small-move.js';

let on: Installation;
let encrypted: string;
let key: Awaited<ReturnType<typeof newKey>>;
let secondKey: typeof key;
let wrongKey: typeof key;

beforeAll(async () => {
  on = await smallInstallation();
  [key, secondKey, wrongKey] = [await newKey(), await newKey(), await newKey()];
  encrypted = tempPath('anna.zip.age');
  await cliJson([...exporting(encrypted), '--encrypt-to', key.recipient, '--encrypt-to', secondKey.recipient], { on });
});

test('an encrypted archive is imported and verified, and leaves no temporary file', async () => {
  const options = { on: await smallInstallation(), env: { TMPDIR: tempDirectory() } };
  await cliJson([...importing(encrypted), '--identity', wrongKey.file, '--identity', key.file], options);
  await cliJson(['verify', encrypted, '--context', 2, '--user', 'anna', '--identity', secondKey.file], options);
  expect([await filmArrived(options.on), readdirSync(options.env.TMPDIR)]).toEqual([true, []]);
});

test('the age command opens ours, and we open its', async () => {
  const [plain, theirs] = [tempPath('anna.zip'), tempPath('theirs.age')];
  await age('age', '--decrypt', '--identity', secondKey.file, '--output', plain, encrypted);
  await age('age', '--armor', '--recipient', key.recipient, '--output', theirs, plain);
  expect(await cliJson(['validate', theirs, '--identity', key.file])).toMatchObject({ source: { login: 'anna' } });
});

test('redact opens an encrypted archive, and encrypts to another recipient', async () => {
  const ticket = tempPath('ticket.age');
  await cliJson(['redact', encrypted, '--identity', key.file, '-o', ticket, '--encrypt-to', wrongKey.recipient]);
  expect(await cliJson(['inspect', ticket, '--identity', wrongKey.file])).toMatchObject({ redacted: true });
});

test('a passphrase from a file equals the same from the environment, and no other', { tags: 'slow' }, async () => {
  const [file, archive] = [tempPath('passphrase.txt'), tempPath('anna.age')];
  writeFileSync(file, 'grüne Wiese\r\n');
  await cliJson([...exporting(archive), '--passphrase-file', file], { on });
  const validate = (USERCOPY_PASSPHRASE) => runCli(['validate', archive], { env: { USERCOPY_PASSPHRASE } });
  expect((await validate('grüne Wiese')).code).toBe(0);
  expect((await validate('graue Wiese')).code).toBe(3);
});

const flipped = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);

test.each([
  ['a wrong key', 'wrong-key', (bytes) => bytes],
  ['a changed byte', 'archive-damaged', (bytes) => flipped(bytes, 3_000_000)],
  ['a missing last byte', 'archive-damaged', (bytes) => bytes.subarray(0, -1)],
  // The header's last line has 48 bytes, the nonce 16, and each chunk 64 KiB and a tag.
  ['a cut between chunks', 'archive-damaged', (bytes) => bytes.subarray(0, bytes.indexOf('\n--- ') + 65 + 2 * 65_552)],
])('%s exits with 3, and nothing is written', async (_, code, change) => {
  const archive = tempPath('anna.age');
  writeFileSync(archive, change(readFileSync(encrypted)));
  const [before, directory] = [await snapshot(on), tempDirectory()];
  const flags = ['--identity', (code === 'wrong-key' ? wrongKey : key).file, '--json'];
  for (const args of [importing(archive), ['redact', archive, '-o', 'ticket.zip', '--map', 'map.csv']]) {
    const options = { on, cwd: directory, stateDir: directory, env: { TMPDIR: directory } };
    const result = await runCli([...args, ...flags], options);
    expect([result.code, result.json().error.code]).toEqual([3, code]);
  }
  expect([await snapshot(on), readdirSync(directory)]).toEqual([before, []]);
});

test('no plain text outlives a command that is killed while it reads', async () => {
  const env = { TMPDIR: tempDirectory() };
  const { child, result } = startCli(['validate', '-', '--identity', key.file], { env });
  await new Promise((taken) => child.stdin.write(readFileSync(encrypted).subarray(0, 5_000_000), taken));
  child.kill('SIGKILL');
  expect([(await result).signal, readdirSync(env.TMPDIR)]).toEqual(['SIGKILL', []]);
});
