import { hash } from 'node:crypto';
import { type Archive, type Base, withTemporaryArchive, writeArchive } from '#archive';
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

const MARK_BYTES = 8;

/** Stands in the place of a base in an archive that never leaves this process. */
const SOURCE_STORES: Base = {
  archiveId: '00000000-0000-0000-0000-000000000000',
  createdAt: new Date(0).toISOString(),
  name: "the source's filestore",
};

const digestOf = (name: string, stamp: number) => hash('sha256', `${name} ${stamp}`);
const markOf = (digest: string) => digest.slice(0, 2 * MARK_BYTES);

/** The content has not been read, so in the place of its hash the index says which file it is and when it was written. */
const LEFT_IN_STORE: Omission = {
  of: ({ stamp }, origin) => ({ sha256: digestOf(origin, stamp), base: SOURCE_STORES }),
};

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
  readonly #marks: Buffer;
  readonly #isKnown: Uint8Array;

  constructor(count: number) {
    this.#marks = Buffer.alloc(count * MARK_BYTES);
    this.#isKnown = new Uint8Array(count);
  }

  originalOf(blob: number, { filestore, location, md5, checkMd5 }: SourceFile): Original {
    return {
      filestore,
      location,
      md5,
      onCompared: (place, comparison) => {
        checkMd5(comparison.md5);
        this.#note(blob, place, comparison.stamp);
      },
      onWaiting: (place, { size, stamp }) => {
        if (this.#isKnown[blob]) return;
        this.bytes += size;
        this.#note(blob, place, stamp);
      },
    };
  }

  covers: Unread['covers'] = ({ file }) => !file.rewrite;
  expected: Unread['expected'] = (blob) => this.#marks.toString('hex', blob * MARK_BYTES, (blob + 1) * MARK_BYTES);
  actual: Unread['actual'] = ({ location, stamp }) => markOf(digestOf(location, stamp));

  #note(blob: number, location: string, stamp: number): void {
    this.#marks.write(digestOf(location, stamp), blob * MARK_BYTES, MARK_BYTES, 'hex');
    this.#isKnown[blob] = 1;
  }
}

function exportedOf(archive: Archive, { queue, cases }: Omit<Run, 'writer'>, { scope, state }: WrittenUser): Exported {
  const copies = new Copies(queue.count);
  async function* blobs(): AsyncGenerator<CarriedBlob> {
    const batches = queue.inSource();
    let [files, first] = [[] as SourceFile[], 0];
    for await (const blob of archive.blobs()) {
      while (blob.number >= first + files.length) [files, first] = [(await batches.next()).value, first + files.length];
      const file = files[blob.number - first] as SourceFile;
      yield blob.base ? { ...blob, original: copies.originalOf(blob.number, file) } : blob;
    }
  }
  // A wrong MD5 shows only when the file is copied, so the report goes on after the archive has ended.
  async function* liveCases() {
    await cases.lookUpLateNames(scope);
    yield* cases.read();
  }
  const source: Unread<FoundFile> = {
    bytes: 0,
    covers: copies.covers,
    expected: (_blob, sha256) => markOf(sha256),
    actual: (file) => markOf(digestOf(originOf(file), file.stamp)),
  };
  return {
    archive: { ...archive, blobs, report: async () => cases.report.items, cases: liveCases },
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
          return written;
        }),
      { limits, signal },
      (archive) =>
        use({
          ...exportedOf(archive, run, written as WrittenUser),
          isUnchanged: (context) => isUnchanged(context, run, transcript),
        }),
    );
  return withRun(site, original, LEFT_IN_STORE, exportFrom).catch((error) => {
    throw written ? error : rewordError(error, sourceWording);
  });
}
