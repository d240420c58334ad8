import { PassThrough, Readable, type Transform, type Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32, createDeflateRaw } from 'node:zlib';
import { ZipArchive } from 'archiver';
import { MIB } from '../sizes.js';

export const DEFLATE_OPTIONS = { level: 1, chunkSize: MIB };

const DEFLATED = 8;
const TRIAL_MS = 5000;
const ZIP64_MARK = 0xffffffff;

export interface Checksum {
  readonly crc: number;
  readonly size: number;
}

interface EngineEntry {
  readonly _offsets: { readonly file: number };
  getMethod(): number;
  setCrc(crc: number): void;
  setSize(size: number): void;
  setCompressedSize(size: number): void;
  isZip64(): boolean;
}

interface Engine extends Writable {
  _smartStream(entry: EngineEntry, done: (error: Error | null, entry: EngineEntry) => void): Transform;
  _afterAppend(entry: EngineEntry): void;
}

/**
 * archiver computes CRC-32 in JavaScript, several times slower than zlib, and has no option to change that. This
 * replaces the one private method that does so; `checksum` is asked when an entry's content has ended. Use it only
 * where `nativeChecksumsWork`: without it archiver writes the same archive, more slowly.
 */
export function useNativeChecksums(zip: ZipArchive, checksum: () => Checksum): void {
  const engine = (zip as { _module?: { engine?: Engine } })._module?.engine;
  if (!engine) return;

  engine._smartStream = (entry, done) => {
    const stage = entry.getMethod() === DEFLATED ? createDeflateRaw(DEFLATE_OPTIONS) : new PassThrough();
    let compressedSize = 0;
    stage.on('data', (chunk: Buffer) => {
      compressedSize += chunk.length;
    });
    stage.on('error', (error) => done(error, entry));
    stage.once('end', () => {
      const { crc, size } = checksum();
      entry.setCrc(crc);
      entry.setSize(size);
      entry.setCompressedSize(compressedSize);
      // archiver widens a field only above this value, yet readers take the value itself for "see the zip64 field".
      if ([size, compressedSize, entry._offsets.file].includes(ZIP64_MARK)) entry.isZip64 = () => true;
      engine._afterAppend(entry);
      done(null, entry);
    });
    stage.pipe(engine, { end: false });
    return stage;
  };
}

/** Whether this version of archiver writes the same small archive with `install` as without it. */
export async function nativeChecksumsWork(install = useNativeChecksums, patienceMs = TRIAL_MS): Promise<boolean> {
  const content = Buffer.from('A file, and the same file once more.');
  const trial = async (isNative: boolean) => {
    const zip = new ZipArchive({ forceZip64: true, zlib: { level: DEFLATE_OPTIONS.level } });
    if (isNative) install(zip, () => ({ crc: crc32(content), size: content.length }));
    for (const store of [true, false])
      zip.append(Readable.from([content]), { name: `${store}`, store, date: new Date(0) });
    return (await Promise.all([buffer(zip), zip.finalize()]))[0];
  };
  let timer: NodeJS.Timeout | undefined;
  return new Promise<boolean>((resolve, reject) => {
    timer = setTimeout(resolve, patienceMs, false);
    Promise.all([trial(true), trial(false)]).then(([native, plain]) => resolve(native.equals(plain)), reject);
  })
    .catch(() => false)
    .finally(() => clearTimeout(timer));
}
