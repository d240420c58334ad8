import { hash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { tempPath } from '../../../test/support/temp-directory.js';
import { DigestIndex, readArchive, writeArchive } from '../src/index.js';

const BASE = {
  archiveId: '11111111-1111-4111-8111-111111111111',
  createdAt: '2026-01-02T03:04:05.000Z',
  name: 'first.zip',
};
const ORIGIN = 'ab'.repeat(16);
const SOURCE = {
  installation: 'i',
  schemaVersion: '8.19',
  contextId: 1,
  contextName: 'c',
  userId: 3,
  login: 'a',
  email: '',
  displayName: '',
};

const present = (content) => ({
  name: content,
  size: content.length,
  async *open() {
    yield Buffer.from(content);
  },
});

async function partialArchive(amend = undefined) {
  const path = tempPath('last.zip');
  async function* blobs() {
    yield* [present('one'), { size: 5, sha256: hash('sha256', 'three'), origin: ORIGIN, base: BASE }, present('four')];
  }
  await writeArchive(path, {}, async (writer) => {
    await writer.addBlobs(blobs());
    const kinds = { drive: { version: 1, files: { count: 3, bytes: 12 } } };
    return { head: { toolVersion: '1', redacted: false, source: SOURCE, kinds }, report: [], amend };
  });
  return path;
}

test('a file without content stands between the others, and names the archive that has it', async () => {
  await readArchive(await partialArchive(), {}, async (archive) => {
    expect(archive.manifest.bases).toEqual([{ ...BASE, files: { count: 1, bytes: 5 } }]);
    const contents = [];
    for await (const blob of archive.blobs()) contents.push(await text(blob.open()).catch(({ message }) => message));
    expect(contents).toEqual([
      'one',
      expect.stringMatching(/It is in first.zip, the archive 1111.*Add --base first.zip.$/),
      'four',
    ]);
    expect(await archive.checkBlobs()).toEqual([]);
    const find = await archive.contentByHash();
    expect(await text(find(hash('sha256', 'four'), 4).open())).toBe('four');
    expect([find(hash('sha256', 'three'), 5), find(hash('sha256', 'four'), 3)]).toEqual([undefined, undefined]);
  });
});

test.each([
  ['lists no base', (manifest) => delete manifest.bases],
  ['counts other bytes for the base', (manifest) => manifest.bases[0].files.bytes--],
  ['is of format 1', (manifest) => Object.assign(manifest, { formatVersion: 1 })],
])('the index is invalid if the manifest %s', async (_, amend) => {
  const problems = await readArchive(await partialArchive(amend), {}, (archive) => archive.checkBlobs());
  expect(problems).toMatchObject([{ code: 'blob-index-invalid' }]);
});

test('an index of digests finds each record, and gives one that is taken only once', () => {
  const index = new DigestIndex(1);
  const keyOf = (number) => hash('sha256', String(number % 1000));
  for (let number = 0; number < 2000; number++) index.add(keyOf(number), [number]);
  expect(index.find(keyOf(7), ([number]) => number < 1000)[0]).toBe(7);
  for (let number = 0; number < 1000; number++) {
    expect([1, 2, 3].map(() => index.take(keyOf(number))?.[0])).toEqual([number + 1000, number, undefined]);
  }
});
