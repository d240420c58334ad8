import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough, Readable, type Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { ZipArchive } from 'archiver';
import type { Limits } from '../contracts.js';
import { unlessAborted } from '../interruption.js';
import { pastWriteLimit } from '../limits.js';
import { continues, joined } from '../peek.js';
import type { EntryDigest } from '../schemas.js';
import { MIB, TEXT_BLOCK } from '../sizes.js';
import type { Encrypt } from './encrypt.js';
import { type Checksum, DEFLATE_OPTIONS, nativeChecksumsWork, useNativeChecksums } from './native-checksums.js';

/** How far a producer may run ahead of the compressor and the output. */
const READ_AHEAD = 4 * MIB;

let hookWorks: Promise<boolean> | undefined;

export interface EntryWriter {
  readonly name: string;
  readonly size: number;
  write(chunk: Buffer): Promise<void>;
  end(): Promise<EntryDigest>;
}

/**
 * Feeds archiver one entry at a time, from streams that cannot fail: archiver has no back-pressure between entries,
 * and hangs when a source fails. Whatever goes wrong aborts `stop`, which ends every wait.
 */
export class ZipWriter {
  /** The entries that are complete. */
  readonly digests: Record<string, EntryDigest> = {};
  readonly #zip = new ZipArchive({ forceZip64: true, zlib: { ...DEFLATE_OPTIONS } });
  readonly #limits: Limits;
  readonly #stop: AbortController;
  readonly #date = new Date();
  #delivered: Promise<unknown> = Promise.resolve();
  #previousEntry: Promise<unknown> = Promise.resolve();
  #checksum: Checksum = { crc: 0, size: 0 };
  #entries = 0;
  #unpackedSize = 0;

  constructor(limits: Limits, stop: AbortController) {
    this.#limits = limits;
    this.#stop = stop;
    this.#zip.on('error', (error) => stop.abort(error));
    stop.signal.addEventListener('abort', () => this.#zip.destroy(), { once: true });
  }

  /** Comes before the first entry. */
  async deliverTo(output: Writable, encrypt: Encrypt | undefined): Promise<void> {
    hookWorks ??= nativeChecksumsWork();
    if (await hookWorks) useNativeChecksums(this.#zip, () => this.#checksum);
    const bytes = encrypt ? Readable.from(await encrypt(this.#zip), { objectMode: false }) : this.#zip;
    bytes.on('error', (error) => this.#stop.abort(error));
    this.#delivered = finished(output).catch((error) => this.#stop.abort(error));
    bytes.pipe(output);
  }

  /** Counts bytes against the limit. Those of entries are counted without being asked. */
  count(bytes: number): void {
    this.ensureRoomFor(bytes);
    this.#unpackedSize += bytes;
  }

  ensureRoomFor(bytes: number): void {
    if (this.#unpackedSize + bytes > this.#limits.unpackedSize) {
      throw pastWriteLimit('The content of the archive', this.#limits, 'unpackedSize');
    }
  }

  async begin(name: string, method: 'store' | 'deflate'): Promise<EntryWriter> {
    const { signal } = this.#stop;
    if (++this.#entries > this.#limits.entries) throw pastWriteLimit('The archive', this.#limits, 'entries');
    await unlessAborted(this.#previousEntry, signal);

    const source = new PassThrough({ writableHighWaterMark: READ_AHEAD });
    this.#previousEntry = new Promise((resolve) => this.#zip.once('entry', resolve));
    this.#zip.append(source, { name, store: method === 'store', date: this.#date, mode: 0o600 });

    const hash = createHash('sha256');
    let crc = 0;
    let size = 0;
    let gathered: Buffer[] = [];
    let gatheredSize = 0;
    const flush = async () => {
      signal.throwIfAborted();
      if (gatheredSize === 0) return;
      const block = joined(gathered);
      gathered = [];
      gatheredSize = 0;
      hash.update(block);
      crc = crc32(block, crc);
      if (!source.write(block)) await unlessAborted(once(source, 'drain'), signal);
    };
    return {
      name,
      get size() {
        return size;
      },
      write: async (chunk) => {
        this.count(chunk.length);
        size += chunk.length;
        // Joining chunks from different places means copying them, which only pays for small ones.
        if (gatheredSize >= TEXT_BLOCK / 2 && !continues(chunk, gathered.at(-1) as Buffer)) await flush();
        gatheredSize += chunk.length;
        gathered.push(chunk);
        if (gatheredSize >= TEXT_BLOCK) await flush();
      },
      end: async () => {
        await flush();
        this.#checksum = { crc, size };
        source.end();
        const digest = { size, sha256: hash.digest('hex') };
        this.digests[name] = digest;
        return digest;
      },
    };
  }

  /** Writes the zip's directory, and waits until the output has taken the last byte. */
  async finish(): Promise<void> {
    const { signal } = this.#stop;
    await unlessAborted(this.#previousEntry, signal);
    await unlessAborted(Promise.all([this.#zip.finalize(), this.#delivered]), signal);
  }
}
