import { createHash, hash } from 'node:crypto';
import type { Problem } from '#errors';
import { contentAbsent } from '../absent-content.js';
import { ByteFile } from '../byte-file.js';
import { alteredEntry, errorOf } from '../damage.js';
import { throwIfInterrupted } from '../interruption.js';
import type { BlobLine } from '../schemas.js';
import { KIB, MIB, PACK_SIZE } from '../sizes.js';
import type { IndexedBlob } from './blob-index.js';
import type { ListedEntries } from './listed-entries.js';
import type { ZipEntry } from './zip-directory.js';

/** Files below this size are cut from cached blocks, so that one read serves many. */
const SMALL_FILE = 128 * KIB;
const BLOCK_SIZE = 512 * KIB;

/** A deflated pack is unpacked in memory unless it is larger than this, or is needed again and again. */
const LARGEST_PACK_IN_MEMORY = 2 * PACK_SIZE;
const UNPACKINGS_IN_MEMORY = 3;

/** Unpacked content that can be read by position. */
interface Extent {
  readonly file: ByteFile;
  readonly offset: number;
}

export function alteredBlob(entry: string, number: number, others = 0): Problem {
  const files = others === 0 ? `stored file ${number}` : `stored file ${number}, and of ${others} more,`;
  return alteredEntry(entry, `the SHA-256 of ${files} is not the index's`);
}

/** Opens stored files in any order, without unpacking any entry more than a few times. */
export class BlobReader {
  readonly #entries: ListedEntries;
  readonly #blocks = new RecentBuffers(16);
  readonly #packs = new RecentBuffers(2);
  readonly #unpackings = new Map<ZipEntry, number>();
  readonly #spilled = new Map<ZipEntry, Promise<Extent>>();
  #scratch: Promise<ByteFile> | undefined;

  constructor(entries: ListedEntries) {
    this.#entries = entries;
  }

  async *open({ number, size, base, content: line }: IndexedBlob): AsyncGenerator<Buffer> {
    const { zip } = this.#entries;
    throwIfInterrupted(zip.signal);
    if (base) throw contentAbsent([base]);
    if (!line) return yield* zeros(size, zip.signal);
    const entry = zip.entry(line.entry);
    const problem = this.#entries.sizeProblem(entry);
    if (problem) throw errorOf(problem);

    const content = await this.#contentOf(entry, line);
    if (Buffer.isBuffer(content)) {
      if (hash('sha256', content) !== line.sha256) throw errorOf(alteredBlob(entry.name, number));
      if (size > 0) yield content;
      return;
    }
    const running = createHash('sha256');
    for await (const chunk of content) {
      throwIfInterrupted(zip.signal);
      running.update(chunk);
      yield chunk;
    }
    if (running.digest('hex') !== line.sha256) throw errorOf(alteredBlob(entry.name, number));
  }

  async close(): Promise<void> {
    await (await this.#scratch?.catch(() => undefined))?.close();
  }

  async #contentOf(entry: ZipEntry, { offset, size }: BlobLine): Promise<Buffer | AsyncIterable<Buffer>> {
    const { zip } = this.#entries;
    if (size === 0) return Buffer.alloc(0);
    if (size === entry.size) return zip.content(entry, MIB);
    const pack = entry.deflated ? this.#packInMemory(entry) : undefined;
    if (pack) return Buffer.copyBytesFrom(await pack, offset, size);

    const extent = entry.deflated ? await this.#spill(entry) : { file: zip.file, offset: await zip.dataOffset(entry) };
    if (size >= SMALL_FILE) return extent.file.blocks(extent.offset + offset, size);
    const content = Buffer.allocUnsafe(size);
    for (let filled = 0; filled < size; ) {
      const within = (offset + filled) % BLOCK_SIZE;
      const start = offset + filled - within;
      const block = await this.#blocks.get(`${entry.name}@${start}`, () =>
        extent.file.read(extent.offset + start, Math.min(BLOCK_SIZE, entry.size - start)),
      );
      filled += block.copy(content, filled, within);
    }
    return content;
  }

  #packInMemory(entry: ZipEntry): Promise<Buffer> | undefined {
    const unpackings = this.#unpackings.get(entry) ?? 0;
    if (entry.size > LARGEST_PACK_IN_MEMORY) return undefined;
    if (unpackings >= UNPACKINGS_IN_MEMORY && !this.#packs.has(entry.name)) return undefined;
    return this.#packs.get(entry.name, async () => {
      this.#unpackings.set(entry, unpackings + 1);
      const pack = Buffer.allocUnsafeSlow(entry.size);
      let filled = 0;
      for await (const chunk of this.#entries.zip.content(entry, MIB)) filled += chunk.copy(pack, filled);
      return pack;
    });
  }

  #spill(entry: ZipEntry): Promise<Extent> {
    const unpack = async () => {
      this.#scratch ??= ByteFile.temporary();
      const file = await this.#scratch;
      const offset = file.reserve(entry.size);
      let position = offset;
      for await (const chunk of this.#entries.zip.content(entry, MIB)) {
        await file.write([chunk], position);
        position += chunk.length;
      }
      return { file, offset };
    };
    const extent = this.#spilled.get(entry) ?? unpack();
    this.#spilled.set(entry, extent);
    return extent;
  }
}

/** Keeps the buffers that were loaded last. */
class RecentBuffers {
  readonly #capacity: number;
  readonly #buffers = new Map<string, Promise<Buffer>>();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  has(key: string): boolean {
    return this.#buffers.has(key);
  }

  get(key: string, load: () => Promise<Buffer>): Promise<Buffer> {
    let buffer = this.#buffers.get(key);
    if (!buffer) {
      buffer = load();
      this.#buffers.set(key, buffer);
      const [oldest = key] = this.#buffers.keys();
      if (this.#buffers.size > this.#capacity) this.#buffers.delete(oldest);
    }
    return buffer;
  }
}

function* zeros(size: number, signal: AbortSignal | undefined): Generator<Buffer> {
  for (let left = size; left > 0; left -= MIB) {
    throwIfInterrupted(signal);
    yield Buffer.alloc(Math.min(left, MIB));
  }
}
