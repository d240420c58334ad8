import { hash } from 'node:crypto';
import { type Archive, type ArchivedBlob, type Base, withTemporaryArchive, writeArchive } from '#archive';
import { prepareThread } from '#filestore';
import { type Context, type Site, Transcript } from '#ox';
import type { CarriedBlob, Original } from '../ahead/carried-blob.js';
import { chooseKinds } from '../export/choose-kinds.js';
import { type Run, type WrittenUser, withRun, write } from '../export/export-user.js';
import type { SourceFile } from '../export/file-queue.js';
import { FILE_MISSING } from '../export/findings.js';
import { type Omission, originOf } from '../export/omission.js';
import type { FoundFile } from '../export/source-rows.js';
import type { CopyOptions } from '../options.js';
import type { CopyResult, SourceState } from '../results.js';
import type { Unread, UnreadSides } from '../verify/unread.js';
import { rewordError, sourceWording } from './advice.js';
import { readOriginals } from './read-originals.js';

const NAME_BYTES = 8;
const WORTH_A_THREAD = 1 << 20;

/** Stands in the place of a base in an archive that never leaves this process. */
const SOURCE_STORES: Base = {
  archiveId: '00000000-0000-0000-0000-000000000000',
  createdAt: new Date(0).toISOString(),
  name: "the source's filestore",
};

/** The content has not been read, so the index gets no real hash. Nobody is shown it: `blobs` below takes its place. */
const UNREAD = { sha256: '0'.repeat(64), base: SOURCE_STORES };
const LEFT_IN_STORE: Omission = { of: () => UNREAD };

/** For each blob, which file stands for it and when that was last written to. */
class Marks {
  readonly #names: Buffer;
  readonly #stamps: Float64Array;

  /** `name` is a hash in hexadecimal. */
  static of(name: string, stamp: number): string {
    return `${name.slice(0, 2 * NAME_BYTES)} ${stamp}`;
  }

  constructor(count: number) {
    this.#names = Buffer.alloc(count * NAME_BYTES);
    this.#stamps = new Float64Array(count).fill(Number.NaN);
  }

  has(blob: number): boolean {
    return !Number.isNaN(this.#stamps[blob]);
  }

  get(blob: number): string {
    return Marks.of(this.#names.toString('hex', blob * NAME_BYTES, (blob + 1) * NAME_BYTES), this.#stamps[blob] ?? 0);
  }

  set(blob: number, name: string, stamp: number): void {
    this.#names.write(name, blob * NAME_BYTES, NAME_BYTES, 'hex');
    this.#stamps[blob] = stamp;
  }
}

const covers: Unread['covers'] = ({ file }) => !file.rewrite;

/** An original, exported for a copy. */
export interface Exported {
  readonly archive: Archive;
  readonly state: SourceState & Pick<CopyResult, 'keptArchive'>;
  /**
   * Where the archive has left the content in the source, each copy is compared with its original as it is made. So
   * verify only has to see that neither has been written to since.
   */
  readonly unread?: UnreadSides;
  /** A quick proof that another export would give the same. Where it fails, only a comparison can tell. */
  readonly isUnchanged?: (context: Context) => Promise<boolean>;
}

/** Remembers where each file's copy is, and how it was when it was compared. */
class Copies implements Unread {
  bytes = 0;
  readonly #marks: Marks;

  constructor(count: number) {
    this.#marks = new Marks(count);
  }

  originalOf(blob: number, { filestore, location, md5, checkMd5 }: SourceFile): Original {
    return {
      filestore,
      location,
      md5,
      onCompared: (place, comparison) => {
        checkMd5(comparison.md5);
        this.#marks.set(blob, hash('sha256', place), comparison.stamp);
      },
      onWaiting: (place, { size, stamp }) => {
        if (this.#marks.has(blob)) return;
        this.bytes += size;
        this.#marks.set(blob, hash('sha256', place), stamp);
      },
    };
  }

  readonly covers = covers;
  expected: Unread['expected'] = (blob) => this.#marks.get(blob);
  actual: Unread['actual'] = ({ location, stamp }) => Marks.of(hash('sha256', location), stamp);
}

/** The few files that have IDs inside, and so are in the archive. */
async function blobsWithContent(archive: Archive): Promise<Map<number, ArchivedBlob>> {
  const blobs = new Map<number, ArchivedBlob>();
  for await (const blob of archive.blobs()) if (!blob.base) blobs.set(blob.number, blob);
  return blobs;
}

function exportedOf(
  archive: Archive,
  { queue, cases, options }: Omit<Run, 'writer'>,
  { scope, state }: WrittenUser,
  { quick }: CopyOptions,
): Exported {
  const [copies, originals] = [new Copies(queue.count), new Marks(queue.count)];
  let withContent: Promise<Map<number, ArchivedBlob>> | undefined;
  async function* blobs(): AsyncGenerator<CarriedBlob> {
    let number = -1;
    for await (const files of queue.inSource()) {
      for (const file of files) {
        const { filestore, location, size, origin, stamp } = file;
        originals.set(++number, origin, stamp);
        if (file.isAbsent) {
          const open = () => filestore.read(location, options.signal);
          yield { number, size, origin, open, original: copies.originalOf(number, file) };
        } else {
          withContent ??= blobsWithContent(archive);
          yield (await withContent).get(number) as ArchivedBlob;
        }
      }
    }
  }
  // A wrong MD5 shows only when the file is copied, so the report goes on after the archive has ended.
  async function* liveCases() {
    await cases.lookUpLateNames(scope);
    yield* cases.read();
  }
  const source: Unread<FoundFile> = {
    bytes: 0,
    covers,
    expected: (blob) => originals.get(blob),
    actual: (file) => Marks.of(originOf(file), file.stamp),
  };
  return {
    archive: {
      ...archive,
      manifest: { ...archive.manifest, bases: undefined },
      blobs,
      async checkBlobs(onBytes = () => {}) {
        if (!quick) await readOriginals(queue, onBytes, options.signal);
        return archive.checkBlobs(onBytes);
      },
      report: async () => cases.report.items,
      cases: liveCases,
    },
    state,
    unread: { copy: copies, source },
  };
}

async function isUnchanged(context: Context, { queue, cases, options }: Omit<Run, 'writer'>, transcript: Transcript) {
  // A file that was missing may be back, and the queue does not know it.
  if (cases.report.items.some(({ code }) => code === FILE_MISSING.code)) return false;
  return (await transcript.stillHolds(context.connection)) && queue.isUnchanged(options.signal);
}

/** Exports the rows to a temporary file that has no name, and leaves the files' content in the source's stores. */
export async function withOriginals<T>(
  site: Site,
  options: CopyOptions,
  use: (exported: Exported) => Promise<T>,
): Promise<T> {
  chooseKinds(options);
  // The import delivers the archive's cases.
  const original = { ...options, context: options.fromContext, onCases: undefined };
  const { limits, signal } = options;
  const transcript = new Transcript();
  let written: WrittenUser | undefined;
  const exportFrom = (run: Omit<Run, 'writer'>) =>
    withTemporaryArchive(
      (output) =>
        writeArchive(output, { limits, signal }, async (writer) => {
          written = await transcript.record(run.context.connection, () => write({ ...run, writer }, true));
          if (run.queue.bytes > WORTH_A_THREAD) prepareThread();
          return written;
        }),
      { limits, signal },
      (archive) =>
        use({
          ...exportedOf(archive, run, written as WrittenUser, options),
          isUnchanged: (context) => isUnchanged(context, run, transcript),
        }),
    );
  return withRun(site, original, LEFT_IN_STORE, exportFrom).catch((error) => {
    throw written ? error : rewordError(error, sourceWording);
  });
}
