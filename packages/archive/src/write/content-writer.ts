import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { AbsentBlob, ArchiveEnding, ArchiveWriter, ColumnTypes, Limits, NewBlob, Row } from '../contracts.js';
import { CASES_ENTRY, IDENTIFIER, INDEX_ENTRY, MANIFEST_ENTRY, REPORT_ENTRY, tableEntry } from '../entry-names.js';
import { unlessAborted } from '../interruption.js';
import { nestsDeeperThan } from '../json.js';
import { pastWriteLimit } from '../limits.js';
import { joinLines } from '../lines.js';
import { FORMAT, FORMAT_VERSION, type Manifest, manifestSchema, type ReportCase, reportSchema } from '../schemas.js';
import { KIB } from '../sizes.js';
import { Spool } from '../spool.js';
import { BlobPacker } from './blob-packer.js';
import { rowEncoder } from './row-encoder.js';
import type { EntryWriter, ZipWriter } from './zip-writer.js';

type Tables = Manifest['kinds'][string]['tables'];

/** After a failure or an abort, how long a source gets to wind down before it counts as stalled. */
const WIND_DOWN_MS = 1000;
/** Most of a user's tables have a few rows or none, and a compressor is costly to start. */
const WORTH_DEFLATING = 2 * KIB;
const NOTHING = Buffer.alloc(0);

/** Turns tables, files and the ending into entries. The first failure is final, even if the caller catches it. */
export class ContentWriter implements ArchiveWriter {
  readonly #zip: ZipWriter;
  readonly #limits: Limits;
  readonly #stop: AbortController;
  readonly #tables = new Map<string, Tables>();
  readonly #blobForms = new Set<'content' | 'size'>();
  readonly #bases: NonNullable<Manifest['bases']> = [];
  #busy = false;

  constructor(zip: ZipWriter, limits: Limits, stop: AbortController) {
    this.#zip = zip;
    this.#limits = limits;
    this.#stop = stop;
  }

  addTable(kind: string, table: string, columns: ColumnTypes, lines: AsyncIterable<readonly string[]>): Promise<void> {
    return this.#addTable(kind, table, columns, (name) => this.#addLines(name, lines));
  }

  addRows(kind: string, table: string, columns: ColumnTypes, rows: AsyncIterable<readonly Row[]>): Promise<void> {
    let encode: ReturnType<typeof rowEncoder> | undefined;
    return this.#addTable(kind, table, columns, (name) =>
      this.#addBatches(name, rows, (batch) => {
        encode ??= rowEncoder(Object.keys(columns));
        const { bytes, longest } = encode(batch);
        return { bytes, tooLong: longest.length > this.#limits.lineLength ? longest.index : -1 };
      }),
    );
  }

  addBlobs(blobs: AsyncIterable<NewBlob>): Promise<void> {
    return this.#step(async () => {
      const index = await Spool.create();
      // A source that has stalled for good never lets this step reach its end.
      this.#stop.signal.addEventListener('abort', () => index.close().catch(() => {}));
      try {
        const packer = new BlobPacker(this.#zip);
        const lineOf = async (blob: NewBlob) => {
          if ('open' in blob) return { ...(await packer.add(blob)), origin: blob.origin };
          if ('base' in blob) return this.#absentLine(blob);
          this.#zip.count(blob.size);
          return { size: blob.size };
        };
        for await (const blob of blobs) {
          this.#stop.signal.throwIfAborted();
          if (!Number.isSafeInteger(blob.size) || blob.size < 0) throw new TypeError(`${blob.size} is no file size.`);
          this.#blobForms.add('open' in blob || 'base' in blob ? 'content' : 'size');
          await index.append([JSON.stringify(await lineOf(blob))]);
        }
        await packer.closePack();
        await this.#addLines(INDEX_ENTRY, index.read());
      } finally {
        await index.close();
      }
    });
  }

  addCases(cases: AsyncIterable<readonly ReportCase[]>): Promise<void> {
    async function* lines() {
      for await (const batch of cases) yield batch.map((found) => JSON.stringify(found));
    }
    return this.#step(async () => void (await this.#addLines(CASES_ENTRY, lines())));
  }

  /** Adds the report and, last, the manifest. */
  finish({ head, report, amend }: ArchiveEnding): Promise<Manifest> {
    return this.#step(async () => {
      if (this.#blobForms.has(head.redacted ? 'content' : 'size')) {
        throw new TypeError('An archive has file content if and only if it is not redacted.');
      }
      for (const kind of this.#tables.keys()) {
        if (!Object.hasOwn(head.kinds, kind)) throw new TypeError(`The kind ${kind} has tables, but no version.`);
      }
      if (!this.#zip.digests[INDEX_ENTRY]) await this.#addLines(INDEX_ENTRY, []);
      await this.#addJson(REPORT_ENTRY, reportSchema.parse({ items: report }));
      const kinds = Object.entries(head.kinds).map(([name, kind]) => [
        name,
        { ...kind, tables: this.#tables.get(name) ?? {} },
      ]);
      const manifest = manifestSchema.parse({
        ...head,
        format: FORMAT,
        formatVersion: FORMAT_VERSION,
        archiveId: randomUUID(),
        createdAt: new Date().toISOString(),
        kinds: Object.fromEntries(kinds),
        ...(this.#bases.length > 0 && { bases: this.#bases }),
        entries: this.#zip.digests,
      });
      amend?.(manifest);
      await this.#addJson(MANIFEST_ENTRY, manifest);
      await this.#zip.finish();
      return manifest;
    });
  }

  #absentLine({ size, sha256, origin, base }: AbsentBlob) {
    const { archiveId, createdAt, name } = base;
    let listed = this.#bases.find((known) => known.archiveId === archiveId);
    if (!listed) {
      listed = { archiveId, createdAt, name, files: { count: 0, bytes: 0 } };
      this.#bases.push(listed);
    }
    listed.files.count++;
    listed.files.bytes += size;
    return { size, sha256, origin, base: this.#bases.indexOf(listed) };
  }

  #addTable(kind: string, table: string, columns: ColumnTypes, add: (name: string) => Promise<number>): Promise<void> {
    return this.#step(async () => {
      const name = tableEntry(kind, table);
      if (!IDENTIFIER.test(kind) || !IDENTIFIER.test(table)) throw new TypeError(`${name} is no valid entry name.`);
      const rows = await add(name);
      this.#tables.set(kind, { ...this.#tables.get(kind), [table]: { columns: { ...columns }, rows } });
    });
  }

  #addLines(name: string, batches: AsyncIterable<readonly string[]> | []): Promise<number> {
    const { lineLength } = this.#limits;
    return this.#addBatches(name, batches, (lines) => ({
      bytes: Buffer.from(joinLines(lines)),
      // A UTF-16 unit takes at most three bytes, which spares nearly every line the exact count.
      tooLong: lines.findIndex((line) => line.length * 3 > lineLength && Buffer.byteLength(line) > lineLength),
    }));
  }

  /** `encode` gives a batch's lines, and the place of one that is too long, or -1. */
  async #addBatches<Item>(
    name: string,
    batches: AsyncIterable<readonly Item[]> | [],
    encode: (batch: readonly Item[]) => { readonly bytes: Buffer; readonly tooLong: number },
  ): Promise<number> {
    if (this.#zip.digests[name]) throw new TypeError(`${name} is added twice.`);
    let entry: EntryWriter | undefined;
    let unwritten: Buffer = NOTHING;
    let count = 0;
    for await (const batch of batches) {
      this.#stop.signal.throwIfAborted();
      const { bytes, tooLong } = encode(batch);
      if (tooLong >= 0) throw pastWriteLimit(`Line ${count + tooLong + 1} of ${name}`, this.#limits, 'lineLength');
      count += batch.length;
      unwritten = unwritten.length > 0 ? Buffer.concat([unwritten, bytes]) : bytes;
      if (!entry && unwritten.length < WORTH_DEFLATING) continue;
      entry ??= await this.#zip.begin(name, 'deflate');
      await entry.write(unwritten);
      unwritten = NOTHING;
    }
    entry ??= await this.#zip.begin(name, 'store');
    await entry.write(unwritten);
    await entry.end();
    return count;
  }

  async #addJson(name: string, value: unknown): Promise<void> {
    const text = `${JSON.stringify(value, undefined, 2)}\n`;
    if (Buffer.byteLength(text) > this.#limits.manifestSize) throw pastWriteLimit(name, this.#limits, 'manifestSize');
    if (nestsDeeperThan(text, this.#limits.jsonDepth)) {
      throw pastWriteLimit(`The nesting of ${name}`, this.#limits, 'jsonDepth');
    }
    const entry = await this.#zip.begin(name, 'deflate');
    await entry.write(Buffer.from(text));
    await entry.end();
  }

  async #step<T>(action: () => Promise<T>): Promise<T> {
    const { signal } = this.#stop;
    if (this.#busy) this.#stop.abort(new TypeError('Each call of an ArchiveWriter must be awaited before the next.'));
    signal.throwIfAborted();
    this.#busy = true;
    const work = action();
    try {
      return await unlessAborted(work, signal);
    } catch (error) {
      this.#stop.abort(error);
      const patience = new AbortController();
      await Promise.race([work.catch(() => {}), delay(WIND_DOWN_MS, undefined, { signal: patience.signal })]);
      patience.abort();
      throw error;
    } finally {
      this.#busy = false;
    }
  }
}
