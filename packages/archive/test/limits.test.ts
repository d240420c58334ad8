import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { editArchive, unpackZip } from '../../../test/support/edit-archive.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { CONTACTS, CONTENT, failureOf, readAll, sampleFile, writeSample } from './sample-archive.js';

const sizes = async () => [...(await unpackZip(await sampleFile())).values()].map(({ length }) => length);

describe.each([
  ['entries', 'entries', async () => 5],
  ['line-length', 'lineLength', async () => 115 + 2],
  ['manifest-size', 'manifestSize', async () => (await sizes()).at(-1)],
  ['json-depth', 'jsonDepth', async () => 6],
  ['unpacked-size', 'unpackedSize', async () => (await sizes()).reduce((sum, size) => sum + size)],
])('the limit %s', (name, key, needed) => {
  const refusal = { code: 'limit-exceeded', message: expect.stringContaining(`--limit ${name}=VALUE`) };

  test('can be reached exactly, by writer and reader', async () => {
    const limits = { [key]: await needed() };
    expect(await readAll(await sampleFile({ limits }), { limits })).toEqual(CONTENT);
  });

  test('stops the writer, which leaves nothing', async () => {
    const path = tempPath('a.zip');
    const failure = await failureOf(writeSample(path, { limits: { [key]: (await needed()) - 1 } }));
    expect(failure).toMatchObject({ name: 'RefusalError', ...refusal });
    expect(readdirSync(dirname(path))).toEqual([]);
  });

  test('stops the reader', async () => {
    const failure = await failureOf(readAll(await sampleFile(), { limits: { [key]: (await needed()) - 1 } }));
    expect(failure).toMatchObject({ name: 'ArchiveError', ...refusal });
  });
});

test('a line is measured in bytes, and named', async () => {
  const options = { lines: ['{}', `{"name":"${'ä'.repeat(100)}"}`], limits: { lineLength: 200 } };
  expect((await failureOf(sampleFile(options))).message).toContain(`Line 2 of ${CONTACTS}`);
  const { problems } = await failureOf(readAll(await sampleFile({ lines: options.lines }), options));
  expect(problems).toMatchObject([{ code: 'limit-exceeded', entry: CONTACTS, line: 2 }]);
});

test('a line without an end is refused', async () => {
  const path = await sampleFile();
  await editArchive(path, path, ({ entries }) => entries.set(CONTACTS, Buffer.alloc(2_000_000, 'x')));
  const { problems } = await failureOf(readAll(path, { limits: { lineLength: 500_000 } }));
  expect(problems).toMatchObject([{ code: 'limit-exceeded', entry: CONTACTS, line: 1 }]);
});

test('an endless stream is refused', async () => {
  function* endless() {
    for (;;) yield Buffer.alloc(100_000, 'PK');
  }
  const failure = await failureOf(readAll(Readable.from(endless()), { limits: { unpackedSize: 1000, entries: 10 } }));
  expect(failure).toMatchObject({ name: 'ArchiveError', code: 'limit-exceeded' });
});

test('the placeholders of a redacted archive count as unpacked size', async () => {
  const sample = { redacted: true, files: [{ length: 1_000_000 }] };
  const limits = { unpackedSize: 999_999 };
  expect((await failureOf(sampleFile({ ...sample, limits }))).code).toBe('limit-exceeded');
  expect((await failureOf(readAll(await sampleFile(sample), { limits }))).code).toBe('limit-exceeded');
});
