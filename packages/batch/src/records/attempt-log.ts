import { createReadStream, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { syncDirectory } from '#archive/output';
import { FailureError } from '#errors';
import { isUnmarked } from '../arrival.js';
import { type Attempt, type Attempts, attemptSchema } from '../move.js';
import { AppendFile, type Span } from './append-file.js';

const LINE_FEED = 10;

/** A last line without its end was cut by a crash, and nothing had been done on the strength of it. */
async function* wholeLines(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path)) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(LINE_FEED); end >= 0; end = rest.indexOf(LINE_FEED)) {
      yield rest.subarray(0, end + 1);
      rest = rest.subarray(end + 1);
    }
  }
}

/** The attempts of one list, a line of JSON each. The last line of a key counts. Memory holds only where that is. */
export class AttemptLog implements Attempts {
  readonly #spans = new Map<string, Span>();
  readonly #unverified = new Set<string>();
  /** The keys of version 0.1 depend on the database server, so they are found by the copy's context and login. */
  readonly #unmarked = new Map<string, Set<string>>();
  #file: AppendFile | undefined;

  static async open(directory: string, writable: boolean): Promise<AttemptLog> {
    const path = join(directory, 'attempts.ndjson');
    const log = new AttemptLog();
    const exists = existsSync(path);
    let size = 0;
    let number = 0;
    for await (const line of exists ? wholeLines(path) : []) {
      number++;
      try {
        const { key, attempt } = JSON.parse(line.toString());
        log.#index(key, attempt && attemptSchema.parse(attempt), [size, line.length]);
      } catch (cause) {
        const message = `Line ${number} of ${path} is damaged, or from a newer usercopy. Restore the file, or delete that line: its user is then no longer known as moved.`;
        throw new FailureError('batch-records-damaged', message, { cause });
      }
      size += line.length;
    }
    if (exists || writable) log.#file = await AppendFile.open(path, size, writable);
    if (!exists && writable) for (const parent of [directory, dirname(directory)]) await syncDirectory(parent);
    return log;
  }

  /** In the order of their first attempts. */
  get keys(): string[] {
    return [...this.#spans.keys()];
  }

  get unverified(): string[] {
    return [...this.#unverified];
  }

  /** The attempts of version 0.1 that gave a copy this login. They can be from runs against other installations. */
  unmarkedKeys(contextId: number, login: string): string[] {
    return [...(this.#unmarked.get(`${contextId}/${login}`) ?? [])].reverse();
  }

  async find(key: string): Promise<Attempt | undefined> {
    const span = this.#spans.get(key);
    return span && attemptSchema.parse(JSON.parse(await (this.#file as AppendFile).read(span)).attempt);
  }

  /** On disk when it returns. Without an attempt, the key is forgotten. */
  async record(key: string, attempt: Attempt | undefined): Promise<void> {
    const file = this.#file as AppendFile;
    this.#index(key, attempt, await file.append(`${JSON.stringify({ key, attempt })}\n`));
    await file.sync();
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  #index(key: string, attempt: Attempt | undefined, span: Span): void {
    if (attempt) this.#spans.set(key, span);
    else this.#spans.delete(key);
    if (attempt && !attempt.verified) this.#unverified.add(key);
    else this.#unverified.delete(key);
    if (!attempt?.journal || !isUnmarked(attempt)) return;
    const copy = `${attempt.journal.contextId}/${attempt.journal.users[0].login}`;
    this.#unmarked.set(copy, (this.#unmarked.get(copy) ?? new Set<string>()).add(key));
  }
}
