import { hash } from 'node:crypto';
import { pMapIterable } from 'p-map';
import { type Base, type CaseObject, type NewBlob, Spool } from '#archive';
import { Batch, type FileState, type Filestore, type Place, readBatch } from '#filestore';
import { caseOf, type Report } from '#model';
import { contentOf, readWhole } from '../io/read-whole.js';
import { ThreadedMd5 } from '../io/threaded-md5.js';
import { MD5_DIFFERS, SIZE_DIFFERS } from './findings.js';
import { type Omission, originOf, recordedMd5 } from './omission.js';
import type { FoundFile } from './source-rows.js';

/** Files up to this size are fetched ahead, whole. Larger ones are streamed when their turn comes. */
const SMALL_FILE = 1 << 20;
const LONGEST_SECTION = 2000;
const READ_AHEAD = { concurrency: 3, backpressure: 3 };

interface Queued {
  /** A place in `#filestores`. */
  readonly store: number;
  readonly location: string;
  readonly size: number;
  readonly stamp: number;
  readonly md5: string;
  readonly origin: string;
  readonly table: string;
  readonly object: CaseObject | undefined;
  readonly name: string;
  /** A place in `#bases`, and the hash of the content there. */
  readonly absent: readonly [base: number, sha256: string] | undefined;
}

/** A file in the source's store, as the export found it. */
export interface SourceFile extends Place, FileState {
  readonly origin: string;
  readonly isAbsent: boolean;
  /** What OX has recorded, or nothing. */
  readonly md5: string;
  /** Reports it if the content has another MD5 than the recorded one. */
  checkMd5(actual: string | undefined): void;
}

/** Files that follow each other, and those of them that a thread can read. */
interface Section {
  readonly files: Queued[];
  readonly batch: Batch<Place & { readonly size: number; readonly place: number }>;
}

/** Each file, with its content if a thread has read it. */
async function readSection({ files, batch }: Section, signal?: AbortSignal) {
  const contents = new Map((await readBatch(batch, signal)).map((bytes, at) => [batch.files[at]?.place, bytes]));
  return files.map((file, place) => [file, contents.get(place)] as const);
}

/** Adds the item if it is new. */
function placeIn<Item>(items: Item[], item: Item): number {
  return (items.indexOf(item) + 1 || items.push(item)) - 1;
}

/** The files that the rows name, in blob order. The list waits on disk until all rows are written. */
export class FileQueue {
  count = 0;
  bytes = 0;
  /** Of the files that go into the archive. */
  contentBytes = 0;
  readonly #spool: Spool;
  readonly #report: Report;
  readonly #omission: Omission | undefined;
  readonly #filestores: Filestore[] = [];
  readonly #bases: Base[] = [];
  #md5: ThreadedMd5 | undefined;

  static async use<T>(
    report: Report,
    omission: Omission | undefined,
    use: (queue: FileQueue) => Promise<T>,
  ): Promise<T> {
    const queue = new FileQueue(await Spool.create(), report, omission);
    try {
      return await use(queue);
    } finally {
      await Promise.all([queue.#spool.close(), queue.#md5?.close()]);
    }
  }

  private constructor(spool: Spool, report: Report, omission: Omission | undefined) {
    this.#spool = spool;
    this.#report = report;
    this.#omission = omission;
  }

  /** Puts each file's blob number into its row. */
  async add(files: readonly FoundFile[]): Promise<void> {
    const lines = files.map((found) => {
      const { row, table, column, file, filestore, location, size, stamp } = found;
      const { object } = caseOf(table, row);
      const recordedSize = file.size && row[file.size];
      if (recordedSize !== undefined && Number(recordedSize) !== size) {
        this.#report.add(SIZE_DIFFERS, table.name, { object, detail: `${size} bytes instead of ${recordedSize}` });
      }
      const origin = originOf(found);
      // Import and verify need the content of a file that has IDs inside.
      const omitted = file.rewrite ? undefined : this.#omission?.of(found, origin);
      const absent = omitted && ([placeIn(this.#bases, omitted.base), omitted.sha256] as const);
      row[column] = String(this.count++);
      this.bytes += size;
      if (!absent) this.contentBytes += size;
      const store = placeIn(this.#filestores, filestore);
      const name = String((table.about.name && row[table.about.name]) ?? location);
      const md5 = recordedMd5(found);
      return JSON.stringify({
        store,
        location,
        size,
        stamp,
        md5,
        origin,
        table: table.name,
        object,
        name,
        absent,
      } satisfies Queued);
    });
    if (lines.length > 0) await this.#spool.append(lines);
  }

  async *sizes(): AsyncGenerator<{ readonly size: number }> {
    for await (const lines of this.#spool.read())
      for (const line of lines) yield { size: (JSON.parse(line) as Queued).size };
  }

  /** Every file in order, in batches. */
  async *inSource(): AsyncGenerator<SourceFile[]> {
    for await (const lines of this.#spool.read()) {
      yield lines.map((line) => {
        const file = JSON.parse(line) as Queued;
        const { store, location, size, stamp, md5, origin, absent } = file;
        const checkMd5 = (actual: string | undefined) => this.#checkMd5(file, actual);
        const filestore = this.#filestores[store] as Filestore;
        return { filestore, location, size, stamp, md5, origin, isAbsent: absent !== undefined, checkMd5 };
      });
    }
  }

  /** Whether every file is still there, and has not been written to since it was added. */
  async isUnchanged(signal?: AbortSignal): Promise<boolean> {
    for await (const lines of this.#spool.read()) {
      const batch = lines.map((line) => JSON.parse(line) as Queued);
      for (const [index, filestore] of this.#filestores.entries()) {
        const files = batch.filter(({ store }) => store === index);
        const states = await filestore.states(
          files.map(({ location }) => location),
          signal,
        );
        if (files.some(({ size, stamp }, at) => states[at]?.size !== size || states[at].stamp !== stamp)) return false;
      }
    }
    return true;
  }

  /** The files in order, with as many small ones already on their way as their store likes. */
  async *contents(onBytes: (bytes: number) => void, signal?: AbortSignal): AsyncGenerator<NewBlob> {
    const ahead: (NewBlob | Promise<NewBlob>)[] = [];
    const window = Math.max(1, ...this.#filestores.map(({ concurrency }) => concurrency));
    for await (const files of pMapIterable(this.#sections(), (section) => readSection(section, signal), READ_AHEAD)) {
      for (const [file, bytes] of files) {
        const { size, name, origin, absent } = file;
        if (absent) ahead.push({ size, origin, base: this.#bases[absent[0]] as Base, sha256: absent[1] });
        else if (bytes) ahead.push(this.#blobOf(file, bytes, onBytes));
        else if (size > SMALL_FILE) ahead.push({ name, size, origin, open: () => this.#stream(file, onBytes, signal) });
        else {
          const fetched = this.#fetch(file, onBytes, signal);
          // Awaited in its turn, unless an earlier file fails.
          fetched.catch(() => {});
          ahead.push(fetched);
        }
        if (ahead.length >= window) yield ahead.shift() as Promise<NewBlob>;
      }
    }
    for (const file of ahead) yield file;
    await this.#md5?.catchUp();
  }

  async *#sections(): AsyncGenerator<Section> {
    let section: Section = { files: [], batch: new Batch() };
    for await (const lines of this.#spool.read()) {
      for (const line of lines) {
        const file = JSON.parse(line) as Queued;
        const { location, size, absent } = file;
        const filestore = this.#filestores[file.store] as Filestore;
        if (!absent && Batch.takes(size, filestore))
          section.batch.add({ filestore, location, size, place: section.files.length });
        if (section.files.push(file) < LONGEST_SECTION && !section.batch.isFull) continue;
        yield section;
        section = { files: [], batch: new Batch() };
      }
    }
    yield section;
  }

  async #fetch(file: Queued, onBytes: (bytes: number) => void, signal?: AbortSignal): Promise<NewBlob> {
    const chunks = (this.#filestores[file.store] as Filestore).read(file.location, signal);
    return this.#blobOf(file, await readWhole(chunks), onBytes);
  }

  #blobOf(file: Queued, bytes: Buffer, onBytes: (bytes: number) => void): NewBlob {
    const { size, md5, name, origin } = file;
    if (md5) this.#checkMd5(file, hash('md5', bytes));
    onBytes(bytes.length);
    return { name, size, origin, bytes, open: contentOf(bytes).open };
  }

  async *#stream(file: Queued, onBytes: (bytes: number) => void, signal?: AbortSignal) {
    if (file.md5) this.#md5 ??= new ThreadedMd5();
    const digest = file.md5 ? this.#md5 : undefined;
    for await (const chunk of (this.#filestores[file.store] as Filestore).read(file.location, signal)) {
      await digest?.update(chunk);
      onBytes(chunk.length);
      yield chunk;
    }
    digest?.endFile((actual) => this.#checkMd5(file, actual));
  }

  #checkMd5({ md5, table, object }: Queued, actual: string | undefined): void {
    if (md5 && actual !== md5) this.#report.add(MD5_DIFFERS, table, { object });
  }
}
