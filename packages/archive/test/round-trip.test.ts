import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { debianCommand } from '../../../samples/servers/debian-packages.js';
import { editArchive, unpackZip } from '../../../test/support/edit-archive.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { readArchive, withTemporaryArchive, writeArchive } from '../src/index.js';
import {
  CONTACTS,
  CONTENT,
  collect,
  ending,
  fingerprints,
  noise,
  readAll,
  sampleFile,
  streamOf,
  writeSample,
} from './sample-archive.js';

const MIB = 2 ** 20;

async function unzip(...args) {
  const { path, env } = await debianCommand('unzip', ['unzip']);
  return execFileSync(path, args, { env, encoding: 'utf8' });
}

test('rows, files and the report come back as they were written', async () => {
  expect(await readAll(await sampleFile())).toEqual(CONTENT);
});

test('the archive is a zip64 file for its owner alone, with the manifest last', async () => {
  const path = tempPath('anna.zip');
  const { manifest, bytes } = await writeSample(path, { files: [Buffer.from('hello'), Buffer.alloc(0)] });
  const entries = await unpackZip(path);

  expect([...entries.keys()]).toEqual([CONTACTS, 'blobs/0', 'blobs/index.ndjson', 'report.json', 'manifest.json']);
  expect(String(entries.get('blobs/index.ndjson')).split('\n')).toEqual([
    '{"size":5,"sha256":"2cf24dba5fb0a30e26e83b2ac5b9e29e1b161e5c1fa7425e73043362938b9824","entry":"blobs/0","offset":0}',
    '{"size":0,"sha256":"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855","entry":"blobs/0","offset":5}',
    '',
  ]);
  expect(JSON.parse(entries.get('manifest.json'))).toEqual(manifest);
  expect(manifest.kinds.contacts.tables).toEqual({
    prg_contacts: { columns: { id: 'int', name: 'text', big: 'bigint' }, rows: 3 },
  });
  expect(statSync(path)).toMatchObject({ size: bytes, mode: 0o100600 });
  expect(readFileSync(path).subarray(-98, -94).toString('hex')).toBe('504b0606');
});

test('large files get their own entry, only what shrinks is deflated, and unzip accepts it all', async () => {
  const text = (size) => Buffer.alloc(size, 'Dear colleague, ');
  const files = [noise(MIB), text(2 * MIB), text(5000), text(7), noise(3 * MIB, 1), noise(5000), noise(MIB - 1, 2)];
  const path = await sampleFile({ files });

  const listing = (await unzip('-v', path)).matchAll(/(Stored|Defl).* (blobs\/\d+)$/gm);
  expect([...listing].map(([, method, name]) => `${name} ${method}`)).toEqual([
    'blobs/0 Stored',
    'blobs/1 Defl',
    'blobs/2 Defl',
    'blobs/4 Stored',
    'blobs/5 Stored',
  ]);
  expect(await unzip('-tq', path)).toMatch(/^No errors/);
  expect(fingerprints((await readAll(path)).files)).toEqual(fingerprints(files));
});

test('thousands of small files share a few entries', async () => {
  const files = Array.from({ length: 2500 }, (_, index) => noise(3000 + index, index));
  const path = tempPath('small.zip');
  const { manifest } = await writeSample(path, { files });
  expect(Object.keys(manifest.entries).filter((name) => /^blobs\/\d/.test(name))).toHaveLength(2);
  expect(fingerprints((await readAll(path)).files)).toEqual(fingerprints(files));
});

test('a stored file that is itself an archive stays a file', async () => {
  const inner = readFileSync(await sampleFile({ files: [noise(20_000)] }));
  const path = await sampleFile({ files: [inner] });
  expect(readFileSync(path).includes(inner)).toBe(true);
  expect(await readAll(path)).toEqual({ ...CONTENT, files: [inner] });
});

test('lines longer than a block, with characters across its borders, are intact', async () => {
  const rows = [{ name: '🦊'.repeat(300_001) }, ...Array.from({ length: 40_000 }, (_, id) => ({ id, name: 'Zoë' }))];
  const path = await sampleFile({ lines: rows.map((row) => JSON.stringify(row)) });
  expect((await readAll(path)).rows).toEqual(rows);
});

test('an archive needs neither tables nor files', async () => {
  const path = tempPath('empty.zip');
  await writeArchive(path, {}, async () => ending());
  expect(await readAll(path)).toEqual({ ...CONTENT, rows: [], files: [] });
  await readArchive(path, {}, async (archive) => {
    expect(await collect(archive.rows('constructor', 'name'))).toEqual([]);
  });
});

test('malformed lines can be read as they are and written again', async () => {
  const lines = ['{"id":1}', '', 'not json\r', '[[1]]'];
  const copy = tempPath('copy.zip');
  await readArchive(await sampleFile({ lines }), {}, (archive) =>
    writeArchive(copy, {}, async (writer) => {
      await writer.addTable('contacts', 'prg_contacts', {}, archive.lines('contacts', 'prg_contacts'));
      return ending();
    }),
  );
  expect(String((await unpackZip(copy)).get(CONTACTS))).toBe('{"id":1}\n\nnot json\r\n[[1]]\n');
});

test('a redacted archive has only the sizes of its files, and delivers zeros', async () => {
  const path = await sampleFile({ redacted: true });
  const entries = await unpackZip(path);
  expect(String(entries.get('blobs/index.ndjson'))).toBe('{"size":5}\n{"size":0}\n{"size":300}\n');
  expect(entries.has('blobs/0')).toBe(false);
  expect((await readAll(path)).files).toEqual([Buffer.alloc(5), Buffer.alloc(0), Buffer.alloc(300)]);
});

test('file content cannot end up in an archive that is marked as redacted', async () => {
  const written = writeArchive(tempPath('mixed.zip'), {}, async (writer) => {
    await writer.addBlobs(streamOf({ name: 'a', size: 1, open: () => streamOf(Buffer.from('a')) }));
    return ending([{ length: 1 }], true);
  });
  await expect(written).rejects.toThrow('not redacted');
});

test('files open in any order and at once, and their chunks belong to the consumer', async () => {
  const files = [noise(10), noise(600_000, 1), noise(100_000, 2), Buffer.alloc(0), noise(2 * MIB, 3)];
  await readArchive(await sampleFile({ files }), {}, async (archive) => {
    const blobs = (await collect(archive.blobs())).reverse();
    for (const blob of blobs) for await (const chunk of blob.open()) chunk.fill(0);
    const contents = await Promise.all(blobs.map(async (blob) => Buffer.concat(await collect(blob.open()))));
    expect(blobs.map(({ number }) => number)).toEqual([4, 3, 2, 1, 0]);
    expect(fingerprints(contents.reverse())).toEqual(fingerprints(files));

    let bytes = 0;
    await archive.checkBlobs((more) => {
      bytes += more;
    });
    expect(bytes).toBe(2_797_162);
  });
});

test('a temporary archive is written and read back', async () => {
  const lines = await withTemporaryArchive(writeSample, {}, (archive) =>
    collect(archive.rows('contacts', 'prg_contacts')),
  );
  expect(lines.flat()).toEqual(CONTENT.rows);
});

test('an archive that a test has edited has the right hashes and counts', async () => {
  const path = await sampleFile();
  await editArchive(path, path, (archive) => {
    archive.editRows('contacts', 'prg_contacts', (rows) => rows.pop());
    archive.setBlobs(archive.blobs().reverse());
  });
  expect(await readAll(path)).toEqual({
    ...CONTENT,
    rows: CONTENT.rows.slice(0, 2),
    files: CONTENT.files.toReversed(),
  });
});
