import { type ArchivedBlob, type Base, contentAbsent, DigestIndex, type Manifest } from '#archive';
import { codeOf, FailureError } from '#errors';
import { compareFiles, type Filestore, type Place } from '#filestore';
import { IdSet } from '#model';
import type { Context } from '#ox';
import type { CheckedArchive } from '../check/check-archive.js';
import { wereUsersDeleted } from '../cleanup/fate.js';
import { readJournal } from '../cleanup/journal.js';
import { removeAllFiles } from '../cleanup/journal-files.js';
import type { Journal } from '../cleanup/journal-format.js';
import { closeOpenClaim, deleteClaim, readClaim } from '../coordination/claim.js';
import type { OpenDestination } from '../import/destinations.js';
import { concurrently } from '../io/concurrently.js';
import { meter } from '../io/meter.js';
import type { StepOptions } from '../options.js';
import { openStore } from '../stores/open-store.js';
import { blobsOf, type CarriedBlob } from './carried-blob.js';
import { dropWaiting, listWaiting, lowestMember, readWaitingFiles } from './waiting-records.js';

const FILES_PER_QUESTION = 2000;

/** One run of `--ahead`. */
interface Run {
  readonly path: string;
  readonly journal: Journal;
  readonly seed: Buffer;
  /** Those of its users whose ID is still reserved for them. */
  readonly reserved: readonly Journal['users'][number][];
}

/** A blob, and the waiting file that holds its content. */
interface Match extends Place {
  readonly blob: CarriedBlob;
}

/** Enough of a SHA-256 to notice that a file with the same origin has other content. */
const prefixOf = (sha256: string | undefined) => (sha256 ? Number.parseInt(sha256.slice(0, 12), 16) : -1);

/** The files that earlier runs with `--ahead` have stored for one move, and which of an archive's blobs they hold. */
export class WaitingFiles {
  /** Of the blobs that a waiting file holds. */
  count = 0;
  readonly key: string;
  readonly #bytes = new Map<IdSet, number>();
  readonly #context: Context;
  readonly #runs: readonly Run[];
  #checked: CheckedArchive | undefined;
  #destinations: readonly OpenDestination[] = [];
  /** By blob: 1 + the place of its run, or 0, and its number in that run. */
  #runOf = new Uint32Array(0);
  #numberOf = new Uint32Array(0);

  /** Only a run whose claim is open counts. Another was abandoned, is used up, or went to another installation. */
  static async find(context: Context, stateDir: string, key: string): Promise<WaitingFiles> {
    const runs: Run[] = [];
    for (const path of await listWaiting(stateDir, key)) {
      const journal = await readJournal(path);
      if (journal && (await readClaim(context, journal.importId))?.open) {
        const reserved: Run['reserved'][number][] = [];
        for (const user of (await wereUsersDeleted(context, journal)) ? [] : journal.users)
          if (!(await context.findUser(user.userId))) reserved.push(user);
        runs.push({ path, journal, seed: Buffer.from(journal.seed, 'hex'), reserved });
      }
    }
    return new WaitingFiles(
      context,
      key,
      runs.sort((a, b) => a.journal.startedAt.localeCompare(b.journal.startedAt)),
    );
  }

  private constructor(context: Context, key: string, runs: readonly Run[]) {
    this.key = key;
    this.#context = context;
    this.#runs = runs;
  }

  get exist(): boolean {
    return this.#runs.length > 0;
  }

  /** The ID that the first run has reserved for a member of the archive. A personal store is named after it. */
  userIdOf(member: number, manifest: Manifest): number | undefined {
    // The journal of one user does not name the original, since the move's key does.
    const isMember = ({ sourceId }: Run['reserved'][number]) => (sourceId ?? lowestMember(manifest)) === member;
    return this.#runs.flatMap(({ reserved }) => reserved).find(isMember)?.userId;
  }

  /** The size of the blobs that a waiting file holds: among those for one store, or in all. */
  bytes(blobs?: IdSet): number {
    return [...this.#bytes].reduce((sum, [among, bytes]) => sum + (!blobs || among === blobs ? bytes : 0), 0);
  }

  holds(blob: number): boolean {
    return (this.#runOf[blob] ?? 0) > 0;
  }

  locationOf(blob: number, filestore: Filestore): string | undefined {
    const run = this.#runs[(this.#runOf[blob] ?? 0) - 1];
    return run && filestore.locate(run.seed, this.#numberOf[blob] as number);
  }

  /** Gives each blob a waiting file of its own, if one with its content is in its store and has the right size. */
  async match(checked: CheckedArchive, destinations: readonly OpenDestination[], signal?: AbortSignal): Promise<void> {
    this.#checked = checked;
    this.#destinations = destinations;
    this.#runOf = new Uint32Array(checked.files.count);
    this.#numberOf = new Uint32Array(checked.files.count);
    const index = await this.#index();
    for await (const blob of blobsOf(checked.archive)) {
      const { number, size, origin, sha256 } = blob;
      const place = destinations.findIndex(({ blobs }) => blobs.has(number));
      const prefix = prefixOf(blob.original ? undefined : sha256);
      const fits = ([, , itsPlace, itsSize, itsPrefix]: Float64Array) =>
        itsPlace === place && itsSize === size && (prefix < 0 || itsPrefix === -1 || itsPrefix === prefix);
      const found = checked.files.of(number)?.file.rewrite ? undefined : index.take(origin ?? sha256 ?? '', fits);
      if (!found) continue;
      this.#runOf[number] = 1 + (found[0] as number);
      this.#numberOf[number] = found[1] as number;
      this.#tally(blob, 1);
    }
    for await (const { blob } of this.#spoiled(signal)) this.#release(blob);
  }

  /** For a copy from store to store: reads each waiting file beside its original. One that differs is copied again. */
  async compare(options: StepOptions): Promise<void> {
    if (this.count === 0) return;
    const advance = meter(options, 'import', 'waiting files', 'bytes', this.bytes());
    const concurrency = Math.max(...this.#destinations.map(({ filestore }) => filestore.concurrency));
    await concurrently(this.#matches(), concurrency, options.signal, async ({ blob, ...to }, signal) => {
      const { original, size } = blob;
      if (!original) return;
      const wantsMd5 = original.md5 !== '';
      const comparison = await compareFiles({ from: original, to, size, wantsMd5, signal, onBytes: advance });
      if (comparison.isEqual) original.onCompared(to.location, comparison);
      else this.#release(blob);
    });
  }

  /** Looks at the files once more, since the others may have taken hours. */
  async confirm(signal?: AbortSignal): Promise<void> {
    for (const { filestore } of this.#destinations) filestore.refresh();
    for await (const { filestore, location } of this.#spoiled(signal, true)) {
      throw new FailureError(
        'waiting-file-changed',
        `The waiting file ${filestore.name}/${location} has gone or changed during the import. Nothing was imported. Run it again.`,
      );
    }
  }

  /** In the import's transaction. Of it and `cleanup --abandon`, only one can close a claim. */
  async takeOver(context: Context): Promise<void> {
    for (const { journal } of this.#runs) {
      if (await closeOpenClaim(context, journal.importId)) continue;
      throw new FailureError(
        'waiting-files-gone',
        'The files that were copied ahead have been abandoned, or used by another import, while this one ran. Nothing was imported. Run it again.',
      );
    }
  }

  /** After the commit: removes the files that the user no longer has, then the claims and the records. */
  async finish(context: Context): Promise<void> {
    for (const [index, { path, journal }] of this.#runs.entries()) {
      const used = new IdSet(this.#numberOf.filter((_, blob) => this.#runOf[blob] === index + 1));
      const stores = journal.stores.map((store) => {
        const surplus = [...numbersIn(store.files)].filter((number) => !used.has(number));
        return { ...store, files: [...new IdSet(surplus).ranges()] };
      });
      const reachable = await this.#reachable(journal);
      // A store that is elsewhere from here now keeps its files, its record and its closed claim, for cleanup.
      await removeAllFiles(this.#context, {
        ...journal,
        stores: stores.filter((store, at) => reachable[at] && store.files.length > 0),
      });
      if (reachable.includes(false)) continue;
      await deleteClaim(context, journal.importId);
      await dropWaiting(path, journal);
    }
  }

  #reachable({ stores }: Journal): Promise<boolean[]> {
    return Promise.all(stores.map(async (store) => (await openStore(this.#context, store)).name === store.resolved));
  }

  /** By origin, or else by SHA-256: the run, the number, the place of the destination, the size and the prefix. */
  async #index(): Promise<DigestIndex> {
    const index = new DigestIndex(5);
    for (const [run, { path, journal }] of this.#runs.entries()) {
      const stores = journal.stores.map(({ uri, name, files }) => ({
        numbers: new IdSet(numbersIn(files)),
        place: this.#destinations.findIndex(({ store }) => store.uri === uri && store.name === name),
      }));
      for await (const { number, size, origin, sha256 } of readWaitingFiles(path, journal)) {
        const place = stores.find(({ numbers }) => numbers.has(number))?.place ?? -1;
        const key = origin ?? sha256;
        if (place >= 0 && key) index.add(key, [run, number, place, size, prefixOf(sha256)]);
      }
    }
    return index;
  }

  async *#matches(): AsyncGenerator<Match> {
    if (!this.#checked || this.count === 0) return;
    for await (const blob of blobsOf(this.#checked.archive)) {
      const filestore = this.#destinationOf(blob)?.filestore;
      const location = filestore && this.locationOf(blob.number, filestore);
      if (filestore && location) yield { blob, filestore, location };
    }
  }

  /** The matches whose file is gone, has another size, or is closed to OX. */
  async *#spoiled(signal: AbortSignal | undefined, isLastLook = false): AsyncGenerator<Match> {
    async function* among(matches: readonly Match[]) {
      for (const filestore of new Set(matches.map((match) => match.filestore))) {
        const here = matches.filter((match) => match.filestore === filestore);
        const states = await filestore
          .states(
            here.map(({ location }) => location),
            signal,
          )
          .catch((error) => {
            if (codeOf(error) !== 's3-bucket-missing') throw error;
            return [];
          });
        const barrierTo = filestore.accessCheck();
        for (const [index, match] of here.entries()) {
          const state = states[index];
          if (state?.size !== match.blob.size || barrierTo(match.location)) yield match;
          else if (isLastLook) match.blob.original?.onWaiting(match.location, state);
        }
      }
    }
    const batch: Match[] = [];
    for await (const match of this.#matches())
      if (batch.push(match) === FILES_PER_QUESTION) yield* among(batch.splice(0));
    yield* among(batch);
  }

  #destinationOf({ number }: ArchivedBlob): OpenDestination | undefined {
    return this.#destinations.find(({ blobs }) => blobs.has(number));
  }

  #release(blob: ArchivedBlob): void {
    this.#runOf[blob.number] = 0;
    this.#tally(blob, -1);
  }

  #tally(blob: ArchivedBlob, sign: 1 | -1): void {
    const { blobs } = this.#destinationOf(blob) as OpenDestination;
    this.count += sign;
    this.#bytes.set(blobs, (this.#bytes.get(blobs) ?? 0) + sign * blob.size);
  }
}

function* numbersIn(ranges: readonly (readonly [number, number])[]): Generator<number> {
  for (const [first, last] of ranges) for (let number = first; number <= last; number++) yield number;
}

/** Refuses an import that needs content which is neither in its archive, nor in a base, nor waiting in the target. */
export async function requireAllContent(
  { archive }: CheckedArchive,
  isNeeded: (blob: number) => boolean,
): Promise<void> {
  if (!archive.manifest.bases) return;
  const bases = new Set<Base>();
  let files = 0;
  for await (const { number, base, original } of blobsOf(archive)) {
    if (!base || original || !isNeeded(number)) continue;
    bases.add(base);
    files++;
  }
  if (files === 0) return;
  const what = files === 1 ? '1 file' : `${files} files`;
  throw contentAbsent(
    [...bases],
    `The content of ${what} is not in the archive, and this state directory knows of no whole copy that waits in the target`,
  );
}
