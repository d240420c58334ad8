import { Readable } from 'node:stream';
import { createInflateRaw, inflateRawSync } from 'node:zlib';
import { UsercopyError } from '#errors';
import type { ByteFile } from '../byte-file.js';
import { alteredEntry, errorOf, missingEntry } from '../damage.js';
import { throwIfInterrupted } from '../interruption.js';
import { KIB, TEXT_BLOCK } from '../sizes.js';
import { LOCAL_HEADER_SIZE, type ZipEntry } from './zip-directory.js';

const LOCAL_SIGNATURE = 0x04034b50;
const DEFLATED_BLOCK = 256 * KIB;
/** Up to this size an entry is unpacked in one call, which costs less than setting up a stream. */
const SMALL_ENTRY = 32 * KIB;

/** Reads entries at their offsets, which is several times faster than unzipper's streams. It checks no hash. */
export class ZipReader {
  readonly file: ByteFile;
  readonly entries: ReadonlyMap<string, ZipEntry>;
  readonly signal: AbortSignal | undefined;
  readonly #dataOffsets = new Map<ZipEntry, Promise<number>>();

  constructor(file: ByteFile, entries: ReadonlyMap<string, ZipEntry>, signal: AbortSignal | undefined) {
    this.file = file;
    this.entries = entries;
    this.signal = signal;
  }

  entry(name: string): ZipEntry {
    const entry = this.entries.get(name);
    if (!entry) throw errorOf(missingEntry(name));
    return entry;
  }

  /** Where the entry's bytes start in the file. */
  dataOffset(entry: ZipEntry): Promise<number> {
    let offset = this.#dataOffsets.get(entry);
    if (!offset) {
      offset = this.#readLocalHeader(entry);
      this.#dataOffsets.set(entry, offset);
    }
    return offset;
  }

  /** The unpacked content: exactly `entry.size` bytes, or an error. */
  async *content(entry: ZipEntry, blockSize: number = TEXT_BLOCK): AsyncGenerator<Buffer> {
    const offset = await this.dataOffset(entry);
    const small = await this.#unpackedAtOnce(entry, offset, blockSize);
    if (small) {
      throwIfInterrupted(this.signal);
      if (small.length > 0) yield small;
      return;
    }
    const blocks = this.file.blocks(offset, entry.compressedSize, entry.deflated ? DEFLATED_BLOCK : blockSize);
    let size = 0;
    for await (const chunk of entry.deflated ? inflate(entry, blocks, blockSize) : blocks) {
      throwIfInterrupted(this.signal);
      size += chunk.length;
      if (size > entry.size) throw altered(entry, `it unpacks to more than the ${entry.size} bytes that it declares`);
      yield chunk;
    }
    if (size < entry.size) throw altered(entry, `it unpacks to ${size} bytes, but declares ${entry.size}`);
  }

  /** Undefined for a large entry, and for a damaged one, whose fault the stream then names. */
  async #unpackedAtOnce({ size, compressedSize, deflated }: ZipEntry, offset: number, blockSize: number) {
    if (Math.max(size, compressedSize) > Math.min(SMALL_ENTRY, blockSize)) return undefined;
    const bytes = await this.file.read(offset, compressedSize);
    try {
      const content = deflated ? inflateRawSync(bytes, { maxOutputLength: size + 1, chunkSize: size + KIB }) : bytes;
      return content.length === size ? content : undefined;
    } catch {
      return undefined;
    }
  }

  async #readLocalHeader(entry: ZipEntry): Promise<number> {
    const header = await this.file.read(entry.headerOffset, LOCAL_HEADER_SIZE + entry.rawName.length);
    const offset = entry.headerOffset + header.length + header.readUInt16LE(28);
    const agrees =
      header.readUInt32LE(0) === LOCAL_SIGNATURE &&
      header.readUInt16LE(26) === entry.rawName.length &&
      header.subarray(LOCAL_HEADER_SIZE).equals(entry.rawName) &&
      offset + entry.compressedSize <= entry.boundary &&
      (entry.deflated || entry.size === entry.compressedSize);
    if (!agrees) throw altered(entry, 'its header contradicts the zip directory');
    return offset;
  }
}

async function* inflate(entry: ZipEntry, blocks: AsyncIterable<Buffer>, blockSize: number): AsyncGenerator<Buffer> {
  if (entry.compressedSize === 0) return;
  const source = Readable.from(blocks, { objectMode: false });
  const inflater = createInflateRaw({ chunkSize: Math.min(blockSize, entry.size + KIB) });
  source.on('error', (error) => inflater.destroy(error));
  try {
    yield* source.pipe(inflater);
  } catch (error) {
    throw error instanceof UsercopyError ? error : altered(entry, 'its compressed data is broken');
  } finally {
    source.destroy();
  }
}

function altered(entry: ZipEntry, evidence: string) {
  return errorOf(alteredEntry(entry.name, evidence));
}
