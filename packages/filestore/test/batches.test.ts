import { createHash } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { fileHashes } from '../../../test/support/snapshot.js';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { Batch, copyBatch, openFilestore, readBatch, writeBatch } from '../src/index.js';
import { statesFromThreads } from '../src/threads/states.js';

const COUNT = 256;
const ODD_ONE = 100;
const contents = Array.from({ length: COUNT }, (_, number) => Buffer.from(`${number} `.repeat(number)));
const TOTAL = Buffer.concat(contents).length;

/** A store with a full batch of files, and an empty one. */
async function twoStores() {
  const [source, target] = [tempDirectory(), tempDirectory()];
  chmodSync(target, 0o750);
  for (const [number, content] of contents.entries()) writeFileSync(join(source, `${number}`), content);
  const [from, to] = await Promise.all(
    [source, target].map((directory) => openFilestore({ scheme: 'file', directory })),
  );
  const batchOf = (file) => {
    const batch = new Batch();
    for (const [number, content] of contents.entries())
      batch.add({ size: content.length, ...file(`${number}`, content) });
    expect(batch.isFull).toBe(true);
    return batch;
  };
  const watched = { bytes: 0, onBytes: (bytes) => (watched.bytes += bytes) };
  return {
    source,
    target,
    from,
    to,
    watched,
    reads: batchOf((location) => ({ filestore: from, location })),
    writes: batchOf((name, content) => ({ filestore: to, location: `new/${name}`, bytes: content })),
    copies: batchOf((name) => ({
      from: { filestore: from, location: name },
      to: { filestore: to, location: `new/${name}` },
      wantsMd5: true,
    })),
  };
}

test('a batch is read in a thread', async () => {
  const { reads } = await twoStores();
  expect(await readBatch(reads)).toEqual(contents);
});

describe.each([
  ['written', ({ writes, watched }) => writeBatch(writes, watched)],
  ['copied', ({ copies, watched }) => copyBatch(copies, watched)],
])('a batch that is %s', (_, run) => {
  test("arrives with the store's mode and exact progress, and the next flush covers it", async () => {
    const stores = await twoStores();
    const [write, adopt] = [vi.spyOn(stores.to, 'write'), vi.spyOn(stores.to, 'adopt')];
    await run(stores);
    expect(fileHashes(join(stores.target, 'new'))).toEqual(fileHashes(stores.source));
    expect(['new', 'new/7'].map((name) => statSync(join(stores.target, name)).mode & 0o777)).toEqual([0o750, 0o640]);
    expect(stores.watched.bytes).toBe(TOTAL);
    expect(write).not.toHaveBeenCalled();
    expect(adopt.mock.calls.flat()).toEqual(contents.map((_, number) => `new/${number}`));
  });

  test('neither replaces nor removes a file that is in its way', async () => {
    const stores = await twoStores();
    mkdirSync(join(stores.target, 'new'));
    writeFileSync(join(stores.target, `new/${ODD_ONE}`), 'of OX');
    await expect(run(stores)).rejects.toMatchObject({ code: 'filestore-failed' });
    expect(readFileSync(join(stores.target, `new/${ODD_ONE}`), 'utf8')).toBe('of OX');
  });

  test('follows no link out of the store', async () => {
    const [stores, outside] = [await twoStores(), tempDirectory()];
    symlinkSync(outside, join(stores.target, 'new'));
    await expect(run(stores)).rejects.toMatchObject({ code: 'location-outside-filestore' });
    expect(fileHashes(outside)).toEqual({});
  });

  test('writes nothing after an interruption', async () => {
    const stores = await twoStores();
    stores.watched.signal = AbortSignal.abort(new Error('Enough.'));
    await expect(run(stores)).rejects.toThrow('Enough.');
    expect(fileHashes(stores.target)).toEqual({});
  });
});

test('each copy comes with its MD5 and its stamp', async () => {
  const { copies, watched, target } = await twoStores();
  expect(await copyBatch(copies, watched)).toEqual(
    contents.map((content, number) => ({
      isEqual: true,
      md5: createHash('md5').update(content).digest('hex'),
      stamp: statSync(join(target, `new/${number}`)).mtimeMs,
    })),
  );
});

test.each([
  ['is gone', 'file-missing', (path) => rmSync(path)],
  ['has grown', 'file-size-changed', (path) => appendFileSync(path, '!')],
  ['has shrunk', 'file-size-changed', (path) => writeFileSync(path, '')],
  [
    'has become a link out of the store',
    'location-outside-filestore',
    (path) => {
      const outside = join(tempDirectory(), 'file');
      writeFileSync(outside, contents[ODD_ONE]);
      rmSync(path);
      symlinkSync(outside, path);
    },
  ],
])('an original that %s ends the reading, and fails the copy as it would alone', async (_, code, spoil) => {
  const { source, reads, copies, watched } = await twoStores();
  spoil(join(source, `${ODD_ONE}`));
  expect(await readBatch(reads)).toEqual(contents.slice(0, ODD_ONE));
  await expect(copyBatch(copies, watched)).rejects.toMatchObject({ code });
});

test('content of another size than it should have fails its batch', async () => {
  const { writes, watched } = await twoStores();
  writes.files[ODD_ONE].bytes = Buffer.from('short');
  await expect(writeBatch(writes, watched)).rejects.toMatchObject({ code: 'file-size-mismatch' });
});

test('an interruption ends running and waiting batches, and no file appears afterwards', async () => {
  const all = await Promise.all(Array.from({ length: 8 }, twoStores));
  const stop = new AbortController();
  const onBytes = () => stop.abort(new Error('Enough.'));
  const ends = await Promise.allSettled(all.map(({ copies }) => copyBatch(copies, { signal: stop.signal, onBytes })));
  const written = () => all.map(({ target }) => Object.keys(fileHashes(target)).length);
  const atEnd = written();
  expect(ends.at(-1)).toMatchObject({ reason: { message: 'Enough.' } });
  expect(atEnd.at(-1)).toBe(0);
  expect(await readBatch(all[0].reads)).toEqual(contents);
  expect(written()).toEqual(atEnd);
});

test('threads find the same states as the main thread, also around a missing file', async () => {
  const { source, from } = await twoStores();
  rmSync(join(source, `${ODD_ONE}`));
  const locations = contents.map((_, number) => `${number}`);
  const alone = await from.states(locations);
  expect(alone.map((state) => state?.size)).toEqual(
    contents.map(({ length }, at) => (at === ODD_ONE ? undefined : length)),
  );
  expect(await statesFromThreads(source, locations, undefined)).toEqual(alone);
  expect(await from.states(Array(25).fill(locations).flat())).toEqual(Array(25).fill(alone).flat());
  await expect(from.states([...locations, '../other'])).rejects.toMatchObject({ code: 'location-outside-filestore' });
});
