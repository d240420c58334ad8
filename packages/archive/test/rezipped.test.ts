import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { debianCommand } from '../../../samples/servers/debian-packages.js';
import { editArchive, unpackZip, zipOf } from '../../../test/support/edit-archive.js';
import { tempDirectory, tempPath } from '../../../test/support/temp-directory.js';
import { readArchive } from '../src/index.js';
import { ZipReader } from '../src/read/zip-reader.js';
import { CONTENT, collect, failureOf, fingerprints, noise, readAll, sampleFile } from './sample-archive.js';

async function rezipped(change, { comment = '', source = undefined } = {}) {
  const entries = [...(await unpackZip(source ?? (await sampleFile())))].map(([name, content]) => ({ name, content }));
  const path = tempPath('again.zip');
  writeFileSync(path, zipOf(change(entries), comment));
  return path;
}

const renamed = (rename) => (entries) => entries.map((entry) => ({ ...entry, name: rename(entry.name) }));
const deflated = (entries) => entries.map((entry) => ({ ...entry, deflate: true }));

test.each([[[]], [['-0']], [['-9', '-fz']], [['-fd']]])(
  'an archive that zip -r %j packed again, in a folder and with litter, is the same archive',
  async (flags) => {
    const cwd = tempDirectory();
    const unpacked = [...(await unpackZip(await sampleFile()))].map(([name, content]) => [`Änna 1/${name}`, content]);
    const litter = ['__MACOSX/Änna 1/._manifest.json', 'Änna 1/.DS_Store', 'Änna 1/blobs/Thumbs.db'];
    for (const [name, content] of [...unpacked, ...litter.map((name) => [name, 'litter'])]) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), content);
    }
    const { path, env } = await debianCommand('zip', ['zip']);
    execFileSync(path, ['-qr', ...flags, 'again.zip', 'Änna 1', '__MACOSX'], { cwd, env });
    expect(await readAll(join(cwd, 'again.zip'))).toEqual(CONTENT);
  },
);

test.each([
  ['another order', (entries) => entries.reverse()],
  ['everything deflated', deflated],
  ['backslashes and two folders', renamed((name) => `a/b/${name}`.replaceAll('/', '\\'))],
  ['names that start with ./', renamed((name) => `./${name}`)],
])('an archive with %s is the same archive', async (_, change) => {
  expect(await readAll(await rezipped(change))).toEqual(CONTENT);
});

test.each([
  ['of the greatest length', 'x'.repeat(65_535)],
  ['that holds a zip', zipOf([{ name: 'manifest.json', content: '{}' }])],
])('a comment %s makes no difference', async (_, comment) => {
  expect(await readAll(await rezipped((entries) => entries, { comment }))).toEqual(CONTENT);
});

test('padding after the end makes no difference', async () => {
  const path = await sampleFile();
  appendFileSync(path, Buffer.alloc(10_000));
  expect(await readAll(path)).toEqual(CONTENT);
});

test('exactly 65,535 entries open without zip64', async () => {
  const folders = Array.from({ length: 65_530 }, (_, index) => ({ name: `${index}/`, content: '' }));
  expect(await readAll(await rezipped((entries) => [...folders, ...entries]))).toEqual(CONTENT);
});

test('an entry beside the wrapping folder is unexpected', async () => {
  const path = await rezipped((entries) => [
    ...renamed((name) => `anna/${name}`)(entries),
    { name: 'report.json', content: '' },
  ]);
  expect((await failureOf(readAll(path))).problems).toMatchObject([{ code: 'entry-unexpected', entry: 'report.json' }]);
});

/** An archive of deflated packs, each of `perPack` files. */
async function deflatedPacks(files, perPack) {
  const source = await sampleFile({ files });
  await editArchive(source, source, (archive) => {
    const index = archive.lines('blobs/index.ndjson').map((line) => JSON.parse(line));
    for (const { entry } of index) archive.entries.delete(entry);
    for (const [number, line] of index.entries()) {
      const first = number - (number % perPack);
      if (number === first) archive.entries.set(`blobs/${first}`, Buffer.concat(files.slice(first, first + perPack)));
      Object.assign(line, { entry: `blobs/${first}`, offset: (number - first) * line.size });
    }
    archive.setLines(
      'blobs/index.ndjson',
      index.map((line) => JSON.stringify(line)),
    );
  });
  return rezipped(deflated, { source });
}

test.each([
  { layout: 'small packs, in order', count: 200, size: 1000, perPack: 40, step: 1, unpackings: 5 },
  { layout: 'small packs, jumping about', count: 200, size: 1000, perPack: 40, step: 41, unpackings: 20 },
  { layout: 'a pack too large for memory', count: 20, size: 900_000, perPack: 20, step: 7, unpackings: 1 },
])('deflated packs are unpacked a few times at most: $layout', async ({ count, size, perPack, step, unpackings }) => {
  const files = Array.from({ length: count }, (_, index) => Buffer.alloc(size, noise(20, index)));
  await readArchive(await deflatedPacks(files, perPack), {}, async (archive) => {
    const blobs = await collect(archive.blobs());
    const unpack = vi.spyOn(ZipReader.prototype, 'content');
    onTestFinished(() => unpack.mockRestore());
    const contents = [];
    for (let turn = 0; turn < count; turn++) {
      const number = (turn * step) % count;
      contents[number] = Buffer.concat(await collect(blobs[number].open()));
    }
    expect(unpack.mock.calls.length).toBeLessThanOrEqual(unpackings);
    expect(fingerprints(contents)).toEqual(fingerprints(files));
  });
});
