import { lstat, mkdir, mkdtemp, open, readdir, realpath, rename, rm, rmdir, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { clauseOf, codeOf, FailureError, messageOf, UsageError, UsercopyError } from '#errors';
import { isObjectUrl } from '#move';

const DIRECTORY_MODE = 0o700;
const FILE_MODE = 0o600;
const TEXT_BLOCK = 2 ** 16;

interface OutputOptions {
  readonly output: string;
  readonly force?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Writes below a directory that is new and private, so no path can lead through a link. Paths come from a `Layout`. */
export class Output {
  readonly written = { files: 0, bytes: 0 };
  readonly #root: string;
  readonly #signal: AbortSignal | undefined;
  readonly #directories = new Map<string, Promise<unknown>>();
  readonly #times = new Map<string, Date>();

  constructor(root: string, signal: AbortSignal | undefined) {
    this.#root = root;
    this.#signal = signal;
  }

  async directory(path: string, modified?: Date): Promise<void> {
    this.#signal?.throwIfAborted();
    const made =
      this.#directories.get(path) ?? mkdir(join(this.#root, path), { recursive: true, mode: DIRECTORY_MODE });
    this.#directories.set(path, made);
    if (modified) this.#times.set(path, modified);
    await made;
  }

  async file(path: string, content: AsyncIterable<Buffer> | Iterable<Buffer>, modified?: Date): Promise<void> {
    await this.directory(dirname(path));
    const handle = await open(join(this.#root, path), 'wx', FILE_MODE);
    try {
      for await (const chunk of content) {
        this.#signal?.throwIfAborted();
        await handle.writeFile(chunk);
        this.written.bytes += chunk.length;
      }
      if (modified) await handle.utimes(modified, modified);
    } finally {
      await handle.close();
    }
    this.written.files++;
  }

  text(path: string, pieces: Iterable<string>, modified?: Date): Promise<void> {
    return this.file(path, inBlocks(pieces), modified);
  }

  /** Last, because each new entry changes the time of its directory. */
  async setDirectoryTimes(): Promise<void> {
    for (const [path, time] of this.#times) await utimes(join(this.#root, path), time, time);
  }
}

function* inBlocks(pieces: Iterable<string>): Generator<Buffer> {
  let block = '';
  for (const piece of pieces) {
    // Joining a long piece to the block would copy it on the heap.
    if (block.length + piece.length > TEXT_BLOCK && block !== '') {
      yield Buffer.from(block);
      block = '';
    }
    block += piece;
  }
  yield Buffer.from(block);
}

/** What `fill` writes appears in the directory once all of it is there. After a failure the directory is as it was. */
export async function withOutput<T>(options: OutputOptions, fill: (output: Output) => Promise<T>): Promise<T> {
  const moves: [from: string, to: string][] = [];
  let created = false;
  let work: string | undefined;
  try {
    created = await prepare(options);
    const root = await realpath(options.output);
    work = await mkdtemp(join(root, '.usercopy-partial-'));
    const output = new Output(join(work, 'new'), options.signal);
    await output.directory('.');
    const result = await fill(output);
    await output.setDirectoryTimes();
    await planMoves(join(work, 'new'), root, work, moves);
    options.signal?.throwIfAborted();
    await moveAll(moves).catch((cause) => {
      // What could not be moved back must not be deleted.
      if (cause instanceof UsercopyError) work = undefined;
      throw cause;
    });
    created = false;
    return result;
  } catch (cause) {
    throw explain(options.output, cause);
  } finally {
    if (work) await rm(work, { recursive: true, force: true });
    if (created) await rmdir(options.output).catch(() => {});
  }
}

/** Returns whether the directory is new. */
async function prepare({ output, force }: OutputOptions): Promise<boolean> {
  if (output === '' || output === '-' || isObjectUrl(output)) throw notADirectory(output);
  try {
    await mkdir(output, DIRECTORY_MODE);
    return true;
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT' || codeOf(cause) === 'ENOTDIR') {
      const message = `Cannot create ${output}: ${dirname(output)} is no directory. Create it, or choose another output.`;
      throw new UsageError('output-directory-missing', message, { cause });
    }
    if (codeOf(cause) !== 'EEXIST') throw cause;
  }
  const entries = await readdir(output).catch((cause) => {
    throw codeOf(cause) === 'ENOTDIR' || codeOf(cause) === 'ENOENT' ? notADirectory(output) : cause;
  });
  if (entries.length === 0 || force) return false;
  throw new UsageError(
    'output-exists',
    `The directory ${output} is not empty. Choose another, or use --force to replace files of the same name in it.`,
  );
}

/** Directories are merged. A file or a link in the way is moved aside, and a link is never followed. */
async function planMoves(from: string, to: string, aside: string, moves: [string, string][]): Promise<void> {
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    const existing = await lstat(target).catch((cause) =>
      codeOf(cause) === 'ENOENT' ? undefined : Promise.reject(cause),
    );
    if (!existing?.isDirectory()) {
      if (existing) moves.push([target, join(aside, `replaced-${moves.length}`)]);
      moves.push([source, target]);
    } else if (entry.isDirectory()) {
      await planMoves(source, target, aside, moves);
    } else {
      throw new UsageError(
        'output-exists',
        `${target} is a directory where a file belongs. Move it, or choose another output.`,
      );
    }
  }
}

async function moveAll(moves: readonly (readonly [string, string])[]): Promise<void> {
  let done = 0;
  try {
    for (const [from, to] of moves) {
      await rename(from, to);
      done++;
    }
  } catch (cause) {
    for (const [from, to] of moves.slice(0, done).reverse()) {
      await rename(to, from).catch((second) => {
        const message = `The output is incomplete (${messageOf(cause)}), and could not be undone: ${clauseOf(second)}.`;
        throw new FailureError('output-failed', `${message} Replaced files are in its .usercopy-partial-… directory.`, {
          cause,
        });
      });
    }
    throw cause;
  }
}

function notADirectory(output: string): UsageError {
  return new UsageError(
    'output-not-a-directory',
    `The output "${output}" is not a directory. Name a new or empty one.`,
  );
}

function explain(output: string, cause: unknown): unknown {
  if (!(cause instanceof Error && 'syscall' in cause)) return cause;
  const advice = ['ENOSPC', 'EDQUOT'].includes(codeOf(cause) ?? '') ? 'Make room, or choose' : 'Choose';
  return new FailureError(
    'output-failed',
    `Cannot extract into ${output}: ${cause.message}. ${advice} another directory.`,
    { cause },
  );
}
