import { randomBytes, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { messageOf } from '#errors';
import type { Arrival } from '#model';
import { CONTEXT_STORE_OWNER, type Context, type Site } from '#ox';
import {
  dropJournal,
  JOURNAL_FORMAT,
  JOURNAL_VERSION,
  type Journal,
  journalPath,
  stateDirectory,
  writeJournal,
} from '../cleanup/journal.js';
import { completeImport, importLock, removeFiles, wasCommitted } from '../cleanup/outcome.js';
import { CleanupNeededError } from '../io/interruptible.js';
import type { ImportOptions } from '../options.js';
import type { OpenDestination } from './write-files.js';

const RECONNECT_DELAYS_MS = [200, 500, 1000, 2000, 4000];
const SESSION_END_WAIT_SECONDS = 60;

type Options = Pick<ImportOptions, 'stateDir' | 'signal'>;

/** Makes an import all or nothing across the database and the filestores. */
export class JournalledImport {
  readonly journal: Journal;
  readonly #context: Context;
  readonly #site: Site;
  readonly #options: Options;
  readonly #path: string;

  /** From here on, `cleanup` can finish or undo the import, and can tell that it is still running. */
  static async begin(
    site: Site,
    context: Context,
    { userId, to }: Arrival,
    destinations: readonly OpenDestination[],
    options: Options,
  ): Promise<JournalledImport> {
    const stores: Journal['stores'] = [];
    for (const { store, filestore, blobs } of destinations) {
      stores.push({
        uri: store.uri,
        name: store.name,
        resolved: filestore.name,
        existed: await filestore.exists(),
        files: [...blobs.ranges()],
      });
    }
    const journal: Journal = {
      format: JOURNAL_FORMAT,
      version: JOURNAL_VERSION,
      importId: randomUUID(),
      startedAt: new Date().toISOString(),
      host: hostname(),
      pid: process.pid,
      installation: await context.fingerprint(),
      contextId: context.id,
      userId,
      login: to.login,
      personalFilestoreId: destinations.find(({ store }) => store.owner !== CONTEXT_STORE_OWNER)?.store.filestoreId,
      seed: randomBytes(16).toString('hex'),
      stores,
    };
    const running = new JournalledImport(journal, site, context, options);
    await importLock(context, journal).acquire(0);
    await writeJournal(running.#path, journal);
    return running;
  }

  private constructor(journal: Journal, site: Site, context: Context, options: Options) {
    this.journal = journal;
    this.#context = context;
    this.#site = site;
    this.#options = options;
    this.#path = journalPath(stateDirectory(options.stateDir), journal);
  }

  /** For a failure before COMMIT was sent. Removes the files and throws `cause`. */
  async undo(cause: unknown): Promise<never> {
    // A session that we have lost can still hold the login. It cannot commit, so failing to end it is harmless.
    if (this.#context.connection.ended.aborted) await this.#askAnew().catch(() => {});
    return this.#removeFiles(cause);
  }

  /** Commits, and completes what lies outside the transaction. If COMMIT gets no answer, the database is asked. */
  async commit(): Promise<void> {
    const { connection } = this.#context;
    const { signal } = this.#options;
    if (connection.ended.aborted) await this.undo(connection.ended.reason);
    // An answer that never comes must not make us deaf to signals.
    const stopWaiting = () => connection.destroy(signal?.reason);
    signal?.addEventListener('abort', stopWaiting);
    try {
      await connection.execute('COMMIT');
    } catch (error) {
      connection.destroy(error);
      if (!(await this.#askPatiently(error))) await this.#removeFiles(error);
    } finally {
      signal?.removeEventListener('abort', stopWaiting);
    }
    try {
      await this.#complete();
      await dropJournal(this.#path);
    } catch (cause) {
      const { login, userId, contextId } = this.journal;
      const message = `"${login}" is imported as user ${userId} of context ${contextId}, but the last step failed: ${messageOf(cause)}`;
      throw this.#needsCleanup('import-unfinished', message, cause);
    }
  }

  /** The user exists now, so neither a dropped connection nor a signal may end the import half done. */
  async #complete(): Promise<void> {
    const complete = () => completeImport(this.#context.configdb, this.journal);
    let attempt = complete();
    for (const delay of RECONNECT_DELAYS_MS) attempt = attempt.catch(() => setTimeout(delay).then(complete));
    return attempt;
  }

  async #removeFiles(cause: unknown): Promise<never> {
    try {
      await removeFiles(this.#context, this.journal);
      await dropJournal(this.#path);
    } catch (error) {
      const message = `The import failed: ${messageOf(cause)} No row is left, but its files could not be removed: ${messageOf(error)}`;
      throw this.#needsCleanup('import-leftovers', message, cause);
    }
    throw cause;
  }

  async #askPatiently(cause: unknown): Promise<boolean> {
    for (const delay of RECONNECT_DELAYS_MS) {
      await setTimeout(delay);
      const committed = await this.#askAnew().catch(() => undefined);
      if (committed !== undefined) return committed;
    }
    throw this.#needsCleanup(
      'import-outcome-unknown',
      `It is unknown whether the import was committed: ${messageOf(cause)}`,
      cause,
    );
  }

  /** Ends our old session and asks in a new one. Undefined while there is no sure answer. */
  #askAnew(): Promise<boolean | undefined> {
    return this.#site.withContext(this.journal.contextId, async (context) => {
      // A replica that has taken over may not have the commit yet.
      if ((await context.fingerprint()) !== this.journal.installation) return undefined;
      const lock = importLock(context, this.journal);
      await lock.endHolder();
      return (await lock.acquire(SESSION_END_WAIT_SECONDS)) ? wasCommitted(context, this.journal) : undefined;
    });
  }

  #needsCleanup(code: string, message: string, cause: unknown): CleanupNeededError {
    const next = `Run "usercopy cleanup --state-dir ${stateDirectory(this.#options.stateDir)}" on this target once the cause is gone.`;
    return new CleanupNeededError(code, `${message.replace(/\.?$/, '.')} ${next}`, { cause });
  }
}
