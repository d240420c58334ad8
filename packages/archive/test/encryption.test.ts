import { execFileSync } from 'node:child_process';
import { createReadStream, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { debianCommand } from '../../../samples/servers/debian-packages.js';
import { tempDirectory, tempPath } from '../../../test/support/temp-directory.js';
import { readArchive } from '../src/index.js';
import { CONTENT, failureOf, fingerprints, noise, readAll, sampleFile, writeSample } from './sample-archive.js';

const files = [noise(700_000), Buffer.from('hello')];
let anna: Awaited<ReturnType<typeof newKey>>;
let ben: typeof anna;

async function run(command, args, input = '') {
  const { path, env } = await debianCommand(command, ['age']);
  return execFileSync(path, args, { env, input, stdio: 'pipe', maxBuffer: 1e7 });
}

async function newKey() {
  const identity = String(await run('age-keygen', []));
  const file = tempPath('key.txt');
  writeFileSync(file, identity);
  return { identity, file, recipient: /age1\w+/.exec(identity)[0] };
}

const forAnna = (sample = {}) => sampleFile({ ...sample, encryption: { recipients: [anna.recipient] } });
const readAsAnna = (bytes) => readAll(Readable.from([bytes]), { identities: [anna.identity] });

beforeAll(async () => {
  anna = await newKey();
  ben = await newKey();
});
afterEach(() => vi.unstubAllEnvs());

test('the age command opens our archive for each recipient', async () => {
  const path = tempPath('anna.age');
  const { bytes } = await writeSample(path, { files, encryption: { recipients: [anna.recipient, ben.recipient] } });
  expect(statSync(path).size).toBe(bytes);
  for (const { file } of [anna, ben]) {
    const zip = await run('age', ['--decrypt', '--identity', file, path]);
    expect(fingerprints((await readAll(Readable.from([zip]))).files)).toEqual(fingerprints(files));
  }
});

test.each([[[]], [['--armor']]])('we open what age %j wrote, as a file and as a stream', async (flags) => {
  const path = tempPath('anna.age');
  await run('age', [...flags, '--recipient', anna.recipient, '--output', path, await sampleFile({ files })]);
  for (const input of [path, createReadStream(path, { highWaterMark: 1001 })]) {
    const content = await readAll(input, { identities: [ben.identity, anna.identity] });
    expect(fingerprints(content.files)).toEqual(fingerprints(files));
  }
});

test('armor and identity files may have been saved on Windows', async () => {
  const windows = (text) => `\ufeff${String(text).replaceAll('\n', '\r\n')}\r\n`;
  const armored = await run('age', ['--armor', '--recipient', anna.recipient, await sampleFile()]);
  const identities = [windows(ben.identity + anna.identity)];
  expect(await readAll(Readable.from([Buffer.from(windows(armored))]), { identities })).toEqual(CONTENT);
});

test('a passphrase opens the archive, and a key of the other sort is told so', async () => {
  const path = await sampleFile({ encryption: { passphrase: 'correct hörse' } });
  expect(await readAll(path, { passphrase: 'correct hörse' })).toEqual(CONTENT);
  expect(await failureOf(readAll(path, { identities: [anna.identity] }))).toMatchObject({
    code: 'wrong-key',
    message: expect.stringContaining('--passphrase-file'),
  });
});

test('a wrong key is an archive error, and no key a usage error', async () => {
  const path = await forAnna();
  const wrong = await failureOf(readAll(path, { identities: [ben.identity] }));
  expect(wrong).toMatchObject({ name: 'ArchiveError', code: 'wrong-key' });
  expect(await failureOf(readAll(path))).toMatchObject({
    name: 'UsageError',
    message: expect.stringMatching(/--identity.*--passphrase-file/),
  });
});

test('a changed or cut file is damaged', async () => {
  const bytes = readFileSync(await forAnna({ files }));
  const payload = bytes.indexOf('\n', bytes.indexOf('\n--- ') + 1) + 1;
  const flipped = (at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);
  const armored = await run('age', ['--armor', '--recipient', anna.recipient, await sampleFile()]);
  const variants = [
    ...[payload - 10, payload, 400_000, bytes.length - 1].map(flipped),
    ...[30, payload, payload + 16, payload + 16 + 65_552, -1].map((end) => bytes.subarray(0, end)),
    Buffer.concat([bytes, Buffer.of(0)]),
    armored.subarray(0, -10),
    Buffer.from(armored).fill('!', 500, 501),
  ];
  for (const variant of variants) {
    expect(await failureOf(readAsAnna(variant))).toMatchObject({ name: 'ArchiveError', code: 'archive-damaged' });
  }
});

test('encrypted text is no archive', async () => {
  const bytes = await run('age', ['--recipient', anna.recipient], 'Dear colleague');
  expect((await failureOf(readAsAnna(bytes))).code).toBe('not-an-archive');
});

test('the plaintext has no name while it is read', async () => {
  const path = await forAnna();
  const directory = tempDirectory();
  vi.stubEnv('TMPDIR', directory);
  expect(await readArchive(path, { identities: [anna.identity] }, async () => readdirSync(directory))).toEqual([]);
});

test('an unusable key is a usage error that shows no key and leaves no file', async () => {
  const secret = /AGE-SECRET-KEY-\w+/.exec(anna.identity)[0];
  const output = tempPath('a.age');
  const path = await forAnna();
  const failures = await Promise.all(
    [
      writeSample(output, { encryption: { recipients: [secret] } }),
      writeSample(output, { encryption: { recipients: [anna.recipient.slice(0, -1)] } }),
      writeSample(output, { encryption: { recipients: [] } }),
      writeSample(output, { encryption: { passphrase: '' } }),
      readAll(path, { identities: [secret.slice(0, -1)] }),
      readAll(path, { identities: ['# nothing here\n'] }),
    ].map(failureOf),
  );
  for (const { name, message } of failures) {
    expect(name).toBe('UsageError');
    expect(message).not.toContain(secret.slice(16, 40));
  }
  expect(readdirSync(dirname(output))).toEqual([]);
});
