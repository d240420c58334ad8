import { createHash, hash } from 'node:crypto';
import { FailureError } from '#errors';
import type { BlobContent } from '../contracts.js';
import { printable } from '../damage.js';
import { blobEntry } from '../entry-names.js';
import { joined, peek } from '../peek.js';
import type { BlobLine } from '../schemas.js';
import { MIB, PACK_SIZE } from '../sizes.js';
import { methodFor } from './compressibility.js';
import type { EntryWriter, ZipWriter } from './zip-writer.js';

type NamedContent = BlobContent & { readonly name: string };

/** From this size on, a file gets an entry of its own. */
const LARGE_FILE = MIB;

/** How much of an entry is seen before it is stored or deflated. */
const PREVIEW = MIB;

/**
 * Each entry costs memory until the end. After this many, files of every size go into stored packs that grow with the
 * archive, so that the number of entries grows only with the logarithm of its size.
 */
const MANY_ENTRIES = 2000;
const GROWING_PACK_SHARE = 1 / 64;

interface Pack {
  readonly name: string;
  size: number;
  /** The content so far, as long as there is too little of it to choose a method. */
  preview: Buffer[];
  entry?: EntryWriter;
}

/** Lays stored files out in entries, in their order. */
export class BlobPacker {
  readonly #zip: ZipWriter;
  #pack: Pack | undefined;
  #files = 0;
  #bytes = 0;
  #entries = 0;

  constructor(zip: ZipWriter) {
    this.#zip = zip;
  }

  async add(blob: NamedContent): Promise<BlobLine> {
    this.#zip.ensureRoomFor(blob.size);
    const line = await (blob.size >= LARGE_FILE && !this.#crowded ? this.#addAlone(blob) : this.#addToPack(blob));
    this.#files++;
    this.#bytes += blob.size;
    return line;
  }

  async closePack(): Promise<void> {
    if (!this.#pack) return;
    await (this.#pack.entry ?? (await this.#beginEntryOf(this.#pack))).end();
    this.#pack = undefined;
    this.#entries++;
  }

  get #crowded(): boolean {
    return this.#entries >= MANY_ENTRIES;
  }

  async #addAlone(blob: NamedContent): Promise<BlobLine> {
    await this.closePack();
    const content = await peek(blob.open(), PREVIEW);
    try {
      const entry = await this.#zip.begin(blobEntry(this.#files), methodFor(content.head, blob.name));
      await consume(blob, content.chunks, entry.write);
      this.#entries++;
      return { ...(await entry.end()), entry: entry.name, offset: 0 };
    } finally {
      await content.close();
    }
  }

  async #addToPack(blob: NamedContent): Promise<BlobLine> {
    this.#pack ??= { name: blobEntry(this.#files), size: 0, preview: [] };
    const pack = this.#pack;
    const offset = pack.size;
    let sha256: string;
    if (blob.size < LARGE_FILE) {
      const content = blob.bytes?.length === blob.size ? blob.bytes : await gather(blob);
      sha256 = hash('sha256', content);
      await this.#writeTo(pack, content);
    } else {
      const running = createHash('sha256');
      await consume(blob, blob.open(), (chunk) => {
        running.update(chunk);
        return this.#writeTo(pack, chunk);
      });
      sha256 = running.digest('hex');
    }
    const capacity = this.#crowded ? Math.max(PACK_SIZE, this.#bytes * GROWING_PACK_SHARE) : PACK_SIZE;
    if (pack.size >= capacity) await this.closePack();
    return { size: blob.size, sha256, entry: pack.name, offset };
  }

  async #writeTo(pack: Pack, chunk: Buffer): Promise<void> {
    if (chunk.length === 0) return;
    pack.size += chunk.length;
    if (pack.entry) return pack.entry.write(chunk);
    pack.preview.push(chunk);
    if (pack.size >= PREVIEW) await this.#beginEntryOf(pack);
  }

  async #beginEntryOf(pack: Pack): Promise<EntryWriter> {
    const preview = joined(pack.preview);
    pack.preview = [];
    pack.entry = await this.#zip.begin(pack.name, this.#crowded ? 'store' : methodFor(preview));
    await pack.entry.write(preview);
    return pack.entry;
  }
}

async function gather(blob: NamedContent): Promise<Buffer> {
  const chunks: Buffer[] = [];
  await consume(blob, blob.open(), (chunk) => void chunks.push(chunk));
  return joined(chunks);
}

async function consume(
  blob: NamedContent,
  chunks: AsyncIterable<Buffer>,
  take: (chunk: Buffer) => Promise<void> | undefined,
): Promise<void> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > blob.size) throw wrongSize(blob, 'more');
    await take(chunk);
  }
  if (size < blob.size) throw wrongSize(blob, `only ${size}`);
}

function wrongSize({ name, size }: NamedContent, found: string): FailureError {
  return new FailureError(
    'file-size-changed',
    `The stored file "${printable(name)}" should have ${size} bytes, but has ${found}. Make sure that nothing changes it, and try again.`,
  );
}
