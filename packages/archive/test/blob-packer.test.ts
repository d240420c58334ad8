import { expect, test } from 'vitest';
import { BlobPacker } from '../src/write/blob-packer.js';
import { streamOf } from './sample-archive.js';

const MIB = 2 ** 20;

/** Only counts, so that gigabytes pass in no time. */
function countingZip() {
  const entries = [];
  const begin = async (name, method) => {
    const entry = { name, method, size: 0 };
    entries.push(entry);
    const write = async (chunk) => {
      entry.size += chunk.length;
    };
    return { name, write, end: async () => ({ size: entry.size, sha256: '' }) };
  };
  return { entries, begin, ensureRoomFor() {} };
}

test('after 2,000 entries, large files share undeflated packs', async () => {
  const zip = countingZip();
  const packer = new BlobPacker(zip);
  const content = Buffer.alloc(MIB);
  const lines = [];
  for (let number = 0; number < 2040; number++) {
    lines.push(await packer.add({ name: 'photo.jpg', size: MIB, open: () => streamOf(content) }));
  }
  await packer.closePack();

  expect(zip.entries.slice(1999)).toEqual([
    { name: 'blobs/1999', method: 'store', size: MIB },
    { name: 'blobs/2000', method: 'store', size: 32 * MIB },
    { name: 'blobs/2032', method: 'store', size: 8 * MIB },
  ]);
  expect(lines[2033]).toEqual({
    size: MIB,
    sha256: '30e14955ebf1352266dc2ff8067e68104607e750abb9d3b36582b8af909fcb58',
    entry: 'blobs/2032',
    offset: MIB,
  });
});
