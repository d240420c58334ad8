import { hash } from 'node:crypto';
import { type BlobContent, type CaseObject, Spool } from '#archive';
import type { Filestore } from '#filestore';
import { caseOf, type Report } from '#model';
import { contentOf, readWhole } from '../io/read-whole.js';
import { ThreadedMd5 } from '../io/threaded-md5.js';
import { MD5_DIFFERS, SIZE_DIFFERS } from './findings.js';
import type { FoundFile } from './source-rows.js';

/** Files up to this size are fetched ahead, whole. Larger ones are streamed when their turn comes. */
const SMALL_FILE = 1 << 20;

type Queued = readonly [
  filestore: number,
  location: string,
  size: number,
  md5: string,
  table: string,
  object: CaseObject,
  name: string,
];

export type NamedContent = BlobContent & { readonly name: string };

/** The files that the rows name, in blob order. The list waits on disk until all rows are written. */
export class FileQueue {
  count = 0;
  bytes = 0;
  readonly #spool: Spool;
  readonly #report: Report;
  readonly #filestores: Filestore[] = [];
  #md5: ThreadedMd5 | undefined;

  static async use<T>(report: Report, use: (queue: FileQueue) => Promise<T>): Promise<T> {
    const queue = new FileQueue(await Spool.create(), report);
    try {
      return await use(queue);
    } finally {
      await Promise.all([queue.#spool.close(), queue.#md5?.close()]);
    }
  }

  private constructor(spool: Spool, report: Report) {
    this.#spool = spool;
    this.#report = report;
  }

  /** Puts each file's blob number into its row. */
  async add(files: readonly FoundFile[]): Promise<void> {
    const lines = files.map(({ row, table, column, file, filestore, location, size }) => {
      const { object } = caseOf(table, row);
      const recordedSize = file.size && row[file.size];
      if (recordedSize !== undefined && Number(recordedSize) !== size) {
        this.#report.add(SIZE_DIFFERS, table.name, { object, detail: `${size} bytes instead of ${recordedSize}` });
      }
      row[column] = String(this.count++);
      this.bytes += size;
      const store = (this.#filestores.indexOf(filestore) + 1 || this.#filestores.push(filestore)) - 1;
      const md5 = String((file.md5 && row[file.md5]) ?? '').toLowerCase();
      const name = String((table.about.name && row[table.about.name]) ?? location);
      return JSON.stringify([store, location, size, md5, table.name, object, name] satisfies Queued);
    });
    if (lines.length > 0) await this.#spool.append(lines);
  }

  async *sizes(): AsyncGenerator<{ readonly size: number }> {
    for await (const lines of this.#spool.read())
      for (const line of lines) yield { size: (JSON.parse(line) as Queued)[2] };
  }

  /** The files in order, with as many small ones already on their way as their store likes. */
  async *contents(onBytes: (bytes: number) => void, signal?: AbortSignal): AsyncGenerator<NamedContent> {
    const ahead: (NamedContent | Promise<NamedContent>)[] = [];
    const window = Math.max(1, ...this.#filestores.map(({ concurrency }) => concurrency));
    for await (const lines of this.#spool.read()) {
      for (const line of lines) {
        const file = JSON.parse(line) as Queued;
        const [, , size, , , , name] = file;
        if (size > SMALL_FILE) ahead.push({ name, size, open: () => this.#stream(file, onBytes, signal) });
        else {
          const fetched = this.#fetch(file, onBytes, signal);
          // Awaited in its turn, unless an earlier file fails.
          fetched.catch(() => {});
          ahead.push(fetched);
        }
        if (ahead.length >= window) yield ahead.shift() as Promise<NamedContent>;
      }
    }
    for (const file of ahead) yield file;
    await this.#md5?.catchUp();
  }

  async #fetch(file: Queued, onBytes: (bytes: number) => void, signal?: AbortSignal): Promise<NamedContent> {
    const [store, location, size, md5, table, object, name] = file;
    const bytes = await readWhole((this.#filestores[store] as Filestore).read(location, signal));
    if (md5 && hash('md5', bytes) !== md5) this.#report.add(MD5_DIFFERS, table, { object });
    onBytes(bytes.length);
    return { name, size, bytes, open: contentOf(bytes).open };
  }

  async *#stream(
    [store, location, , md5, table, object]: Queued,
    onBytes: (bytes: number) => void,
    signal?: AbortSignal,
  ) {
    if (md5) this.#md5 ??= new ThreadedMd5();
    const digest = md5 ? this.#md5 : undefined;
    for await (const chunk of (this.#filestores[store] as Filestore).read(location, signal)) {
      await digest?.update(chunk);
      onBytes(chunk.length);
      yield chunk;
    }
    digest?.endFile((actual) => actual !== md5 && this.#report.add(MD5_DIFFERS, table, { object }));
  }
}
