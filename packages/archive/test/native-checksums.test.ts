import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ZipArchive } from 'archiver';
import { Open } from 'unzipper';
import { expect, test } from 'vitest';
import { nativeChecksumsWork, useNativeChecksums } from '../src/write/native-checksums.js';

test('this version of archiver takes our checksum instead of computing its own', async () => {
  const zip = new ZipArchive();
  useNativeChecksums(zip, () => ({ crc: 42, size: 5 }));
  zip.append('hello', { name: 'a' });
  const [bytes] = await Promise.all([buffer(zip), zip.finalize()]);
  expect((await Open.buffer(bytes)).files).toMatchObject([{ path: 'a', crc32: 42, uncompressedSize: 5 }]);
});

test('the trial passes with this version of archiver', async () => {
  expect(await nativeChecksumsWork(useNativeChecksums, 60_000)).toBe(true);
});

test.each([
  ['writes another checksum', (zip, checksum) => useNativeChecksums(zip, () => ({ ...checksum(), crc: 1 }))],
  ['throws', (zip) => zip._module.gone.engine],
  ['never ends an entry', (zip) => Object.assign(zip._module.engine, { _smartStream: () => new PassThrough() })],
])('the trial fails where the hook %s', async (_, install) => {
  expect(await nativeChecksumsWork(install, 200)).toBe(false);
});
