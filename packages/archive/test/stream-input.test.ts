import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { tempPath } from '../../../test/support/temp-directory.js';
import { readArchive, withTemporaryArchive } from '../src/index.js';
import { CONTENT, collect, failureOf, readAll, sampleFile, writeSample } from './sample-archive.js';

test('an archive can arrive byte by byte', async () => {
  const bytes = [...readFileSync(await sampleFile())].map((byte) => Buffer.of(byte));
  expect(await readAll(Readable.from(bytes))).toEqual(CONTENT);
});

test('a pipe that ends early, or at once, is a clear error', async () => {
  const half = readFileSync(await sampleFile()).subarray(0, 900);
  expect(await failureOf(readAll(Readable.from([half])))).toMatchObject({
    name: 'ArchiveError',
    code: 'archive-truncated',
    message: expect.stringContaining('after 900 bytes'),
  });
  expect((await failureOf(readAll(Readable.from([])))).message).toContain('is empty');
});

test('a stream that fails is a failure, not damage', async () => {
  const stream = new PassThrough();
  const failure = failureOf(readAll(stream));
  stream.destroy(new Error('connection reset'));
  expect(await failure).toMatchObject({ name: 'FailureError', message: expect.stringContaining('connection reset') });
});

test('a stream that is no archive is refused without waiting for its end', async () => {
  const stream = new PassThrough();
  stream.write('Welcome to example.com!\n'.repeat(100));
  expect((await failureOf(readAll(stream))).code).toBe('not-an-archive');
  expect(stream.destroyed).toBe(true);
});

test('the signal ends the wait for a silent stream or named pipe', async () => {
  const pipe = tempPath('pipe');
  execFileSync('mkfifo', [pipe]);
  for (const input of [new PassThrough(), pipe]) {
    expect((await failureOf(readAll(input, { signal: AbortSignal.timeout(50) }))).name).toBe('InterruptedError');
  }
});

test('the signal ends every kind of reading', async () => {
  const abort = new AbortController();
  await readArchive(await sampleFile(), { signal: abort.signal }, async (archive) => {
    const [blob] = await collect(archive.blobs());
    abort.abort();
    const readings = [collect(archive.rows('contacts', 'prg_contacts')), collect(blob.open()), archive.checkBlobs()];
    const failures = await Promise.all(readings.map(failureOf));
    expect(failures.map(({ name }) => name)).toEqual(['InterruptedError', 'InterruptedError', 'InterruptedError']);
  });
});

test('no file stays open, whether reading and writing succeed or fail', async () => {
  const path = await sampleFile();
  const bytes = readFileSync(path);
  const openFiles = () => readdirSync('/dev/fd').length;
  await readAll(path);
  const before = openFiles();
  await Promise.allSettled([
    readAll(path),
    readAll(path, { limits: { entries: 1 } }),
    readAll(Readable.from([bytes])),
    readAll(Readable.from([bytes.subarray(0, 900)])),
    readAll(Readable.from([Buffer.from('no zip')])),
    sampleFile({ limits: { entries: 2 } }),
    withTemporaryArchive(writeSample, {}, () => Promise.reject(new Error('no'))),
    withTemporaryArchive(
      () => Promise.reject(new Error('no')),
      {},
      async () => {},
    ),
  ]);
  expect(openFiles()).toBe(before);
});
