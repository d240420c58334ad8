import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ByteFile } from '../byte-file.js';
import type { Archive, Limits, OpenArchive, ReadOptions } from '../contracts.js';
import { damage } from '../damage.js';
import { tableEntry } from '../entry-names.js';
import { throwIfInterrupted } from '../interruption.js';
import { parseRow } from '../json.js';
import { resolveLimits } from '../limits.js';
import type { Manifest } from '../schemas.js';
import { readBlobIndex } from './blob-index.js';
import { BlobReader } from './blob-reader.js';
import { checkBlobs } from './check-blobs.js';
import { contentByHash } from './content-by-hash.js';
import { readCases, readManifest, readReport } from './documents.js';
import { openInput, plainFormOf } from './input.js';
import { ListedEntries } from './listed-entries.js';
import { readDirectory } from './zip-directory.js';
import { ZipReader } from './zip-reader.js';

/**
 * Reads the zip's directory and the manifest, and nothing else until asked. A stream is consumed, and like an
 * encrypted archive it is first copied to a temporary file that has no name.
 */
export async function openArchive(input: string | Readable, options: ReadOptions = {}): Promise<OpenArchive> {
  const limits = resolveLimits(options.limits);
  throwIfInterrupted(options.signal);
  return openZip(await openInput(input, options, limits), limits, options.signal);
}

export async function readArchive<T>(
  input: string | Readable,
  options: ReadOptions,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  return useAndClose(await openArchive(input, options), use);
}

/** Hands `use` the archive that `fill` wrote to a temporary file that has no name. */
export async function withTemporaryArchive<T>(
  fill: (output: Writable) => Promise<unknown>,
  options: ReadOptions,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const limits = resolveLimits(options.limits);
  const file = await ByteFile.temporary();
  const output = file.appender();
  const written = finished(output);
  written.catch(() => {});
  try {
    await fill(output);
    if (!output.writableEnded) output.end();
    await written;
  } catch (error) {
    output.destroy();
    await file.close();
    throw error;
  }
  return useAndClose(await openZip(await plainFormOf(file, options, limits), limits, options.signal), use);
}

async function useAndClose<T>(archive: OpenArchive, use: (archive: Archive) => Promise<T>): Promise<T> {
  try {
    return await use(archive);
  } finally {
    await archive.close();
  }
}

async function openZip(file: ByteFile, limits: Limits, signal: AbortSignal | undefined): Promise<OpenArchive> {
  try {
    const zip = new ZipReader(file, await readDirectory(file, limits), signal);
    return archiveOf(zip, await readManifest(zip, limits), limits);
  } catch (error) {
    await file.close();
    throw error;
  }
}

function archiveOf(zip: ZipReader, manifest: Manifest, limits: Limits): OpenArchive {
  const entries = new ListedEntries(zip, manifest, limits);
  // An import that has committed must still give its result, so no signal stops the reading of the report.
  const findings = new ListedEntries(new ZipReader(zip.file, zip.entries, undefined), manifest, limits);
  const blobReader = new BlobReader(entries);
  const index = () => readBlobIndex(entries, manifest, limits);

  async function* lines(kind: string, table: string) {
    const entry = tableEntry(kind, table);
    if (!entries.digests.has(entry)) return;
    const listed = manifest.kinds[kind]?.tables[table]?.rows;
    let count = 0;
    for await (const batch of entries.lines(entry)) {
      count += batch.length;
      yield batch;
    }
    if (count !== listed) {
      const message = `The entry ${entry} has ${count} rows, but the manifest says ${listed}. Export the archive anew.`;
      throw damage('row-count-mismatch', message, { entry });
    }
  }

  return {
    manifest,
    limits,
    entryProblems: entries.problems(),
    report: () => readReport(findings, limits),
    cases: () => readCases(findings, limits),
    lines,
    rows: (kind, table) => entries.parse(tableEntry(kind, table), (line) => parseRow(line, limits), lines(kind, table)),
    async *blobs() {
      for await (const batch of index()) {
        for (const blob of batch) {
          yield {
            number: blob.number,
            size: blob.size,
            sha256: blob.sha256,
            origin: blob.origin,
            base: blob.base,
            open: () => blobReader.open(blob),
          };
        }
      }
    },
    contentByHash: () => contentByHash(index(), blobReader),
    checkBlobs: (onBytes) => checkBlobs(entries, index(), onBytes),
    async close() {
      await Promise.all([blobReader.close(), zip.file.close()]);
    },
  };
}
