import type { FindContent } from '../contracts.js';
import { DigestIndex } from '../digest-index.js';
import type { IndexedBlob } from './blob-index.js';
import type { BlobReader } from './blob-reader.js';

export async function contentByHash(
  index: AsyncIterable<readonly IndexedBlob[]>,
  reader: BlobReader,
): Promise<FindContent> {
  const entries: string[] = [];
  const places = new DigestIndex(4);
  for await (const blobs of index) {
    for (const { number, content } of blobs) {
      if (!content) continue;
      if (entries.at(-1) !== content.entry) entries.push(content.entry);
      places.add(content.sha256, [content.size, number, entries.length - 1, content.offset]);
    }
  }
  return (sha256, size) => {
    const place = places.find(sha256, (record) => record[0] === size);
    if (!place) return undefined;
    const [, number = 0, entry = 0, offset = 0] = place;
    const content = { size, sha256, entry: entries[entry] as string, offset };
    return { size, open: () => reader.open({ number, size, content }) };
  };
}
