import type * as z from 'zod';
import type { Limits, Row } from '../contracts.js';
import { damage, type Place } from '../damage.js';
import { BLOB_ENTRY, INDEX_ENTRY } from '../entry-names.js';
import { parseRow } from '../json.js';
import {
  absentBlobLineSchema,
  type Base,
  type BlobLine,
  blobLineSchema,
  type Manifest,
  redactedBlobLineSchema,
} from '../schemas.js';
import { firstIssue, totalFiles } from './documents.js';
import type { ListedEntries } from './listed-entries.js';

export interface IndexedBlob {
  readonly number: number;
  readonly size: number;
  readonly sha256?: string;
  readonly origin?: string | undefined;
  /** Neither is there in a redacted archive. */
  readonly content?: BlobLine;
  readonly base?: Base;
}

/** The stored files in batches. Throws unless they fill their entries exactly and add up to the manifest's totals. */
export async function* readBlobIndex(
  entries: ListedEntries,
  manifest: Manifest,
  limits: Limits,
): AsyncGenerator<IndexedBlob[]> {
  const expected = totalFiles(manifest);
  const tiling = new Tiling(entries);
  const absent = (manifest.bases ?? []).map((base) => ({ base, count: 0, bytes: 0 }));
  let count = 0;
  let bytes = 0;

  const blobOf = (row: Row, number: number): IndexedBlob => {
    if (manifest.redacted) return { number, ...conforming(redactedBlobLineSchema, row) };
    if (row.base === undefined || manifest.formatVersion === 1) {
      const content = conforming(blobLineSchema, row);
      tiling.add(content);
      return { number, size: content.size, sha256: content.sha256, origin: content.origin, content };
    }
    const line = conforming(absentBlobLineSchema, row);
    const tally = absent[line.base];
    if (!tally) throw invalid(`it names base ${line.base}, which the manifest does not list`);
    tally.count++;
    tally.bytes += line.size;
    return { number, ...line, base: tally.base };
  };

  yield* entries.parse(INDEX_ENTRY, (text) => {
    const blob = blobOf(parseRow(text, limits), count++);
    bytes += blob.size;
    if (!blob.content && bytes > expected.bytes) throw invalid('the files are larger than the manifest says');
    return blob;
  });

  const place = { entry: INDEX_ENTRY };
  tiling.finish(place);
  if (count !== expected.count || bytes !== expected.bytes) {
    const fault = `it has ${count} files of ${bytes} bytes, but the manifest says ${expected.count} of ${expected.bytes}`;
    throw invalid(fault, place);
  }
  const miscounted = absent.find(
    ({ base: { files }, ...found }) => files.count !== found.count || files.bytes !== found.bytes,
  );
  if (miscounted) throw invalid(`it leaves other files to ${miscounted.base.archiveId} than the manifest says`, place);
}

/** Follows the index through the entries: each is filled by consecutive files, without gap, overlap or rest. */
class Tiling {
  readonly #entries: ListedEntries;
  readonly #unused: Set<string>;
  #current = { name: '', size: 0 };
  #filled = 0;

  constructor(entries: ListedEntries) {
    this.#entries = entries;
    this.#unused = new Set([...entries.digests.keys()].filter((name) => BLOB_ENTRY.test(name)));
  }

  add({ entry, offset, size }: BlobLine): void {
    if (entry !== this.#current.name) {
      this.#leave();
      const digest = this.#entries.digests.get(entry);
      if (!digest) throw invalid(`it names ${entry}, which the manifest does not list`);
      if (!this.#unused.delete(entry)) throw invalid(`it returns to ${entry}`);
      this.#current = { name: entry, size: digest.size };
      this.#filled = 0;
    }
    if (offset !== this.#filled) throw invalid(`the file starts at ${offset} in ${entry}, not at ${this.#filled}`);
    this.#filled += size;
    if (this.#filled > this.#current.size) throw invalid(`the file reaches past the end of ${entry}`);
  }

  finish(place: Place): void {
    this.#leave(place);
    const [unused] = this.#unused;
    if (unused) throw invalid(`no file is in ${unused}`, place);
  }

  #leave(place?: Place): void {
    const { name, size } = this.#current;
    if (this.#filled < size) throw invalid(`the last ${size - this.#filled} bytes of ${name} belong to no file`, place);
  }
}

function conforming<T>(schema: z.ZodType<T>, row: Row): T {
  const result = schema.safeParse(row);
  if (!result.success) throw invalid(firstIssue(result.error));
  return result.data;
}

function invalid(fault: string, place?: Place) {
  return damage(
    'blob-index-invalid',
    `The index of stored files is invalid: ${fault}. Export the archive anew.`,
    place,
  );
}
