import { buffer } from 'node:stream/consumers';
import { ZipArchive } from 'archiver';
import { Open } from 'unzipper';
import { expect, test } from 'vitest';
import { useNativeChecksums } from '../src/write/native-checksums.js';

test('this version of archiver takes our checksum instead of computing its own', async () => {
  const zip = new ZipArchive();
  useNativeChecksums(zip, () => ({ crc: 42, size: 5 }));
  zip.append('hello', { name: 'a' });
  const [bytes] = await Promise.all([buffer(zip), zip.finalize()]);
  expect((await Open.buffer(bytes)).files).toMatchObject([{ path: 'a', crc32: 42, uncompressedSize: 5 }]);
});
