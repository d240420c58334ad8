import { clauseOf, codeOf } from '#errors';
import type { Context, Site } from '#ox';
import { fateOf } from '../cleanup/fate.js';
import { dropJournal, journalPath, stateDirectory, writeJournal } from '../cleanup/journal.js';
import { isAnyFileStored, removeAllFiles } from '../cleanup/journal-files.js';
import { type Journal, subjectOf, usersOf } from '../cleanup/journal-format.js';
import { registerPersonalStores } from '../cleanup/settle.js';
import { claimLost, deleteClaim, openClaim, redeemClaim, renewClaim } from '../coordination/claim.js';
import { Heartbeat } from '../coordination/heartbeat.js';
import { ANSWER_WAIT_MS, inTransaction, repeatedly, withLiveSession } from '../coordination/transaction.js';
import { CleanupNeededError } from '../io/interruptible.js';
import { dropReceipt } from '../merge/receipt.js';
import type { ImportChoices, StepOptions } from '../options.js';

export interface JournalOptions extends Pick<ImportChoices, 'stateDir'>, Pick<StepOptions, 'signal'> {
  /** Called before anything is written. Whoever keeps the journal can find out later whether the user arrived. */
  readonly onJournal?: ((journal: Journal) => Promise<void>) | undefined;
}

/** What an import writes under its journal. */
export interface Writes<Files, Result> {
  /** Writes the journal's files, and makes them durable. */
  files(signal: AbortSignal): Promise<Files>;
  /** Writes the rows and the markers in an open transaction. It is called again after a conflict. */
  rows(context: Context, files: Files): Promise<Result>;
  /** What follows the commit. It is called again after a failure. */
  readonly finish?: ((context: Context) => Promise<void>) | undefined;
}

/** Makes an import all or nothing across the database and the filestores. */
export class JournalledImport {
  readonly #site: Site;
  readonly #context: Context;
  readonly #journal: Journal;
  readonly #options: JournalOptions;
  readonly #path: string;

  constructor(site: Site, context: Context, journal: Journal, options: JournalOptions) {
    this.#site = site;
    this.#context = context;
    this.#journal = journal;
    this.#options = options;
    this.#path = journalPath(stateDirectory(options.stateDir), journal);
  }

  /** Returns when the import is complete. If it throws, nothing is left, or the error says to run `cleanup`. */
  async run<Files, Result>(writes: Writes<Files, Result>): Promise<Result> {
    await writeJournal(this.#path, this.#journal);
    let offered: { readonly result: Result } | undefined;
    const result = await this.#write(writes, (result) => (offered = { result })).catch(async (error) => {
      // Once COMMIT has been sent, only the target's rows can say whether it failed.
      if (offered && (await this.#hasCommitted(error))) return offered.result;
      return this.#takeBack(error);
    });
    await this.#complete(writes.finish);
    return result;
  }

  /** Writes the files alone. `keep` takes the journal over, and the claim stays open. It fails as `run` does. */
  async runAhead(files: Writes<unknown, never>['files'], keep: () => Promise<void>): Promise<void> {
    await writeJournal(this.#path, this.#journal);
    await this.#underClaim(async (_heartbeat, signal) => {
      await files(signal);
      if (!(await this.#ask((context) => renewClaim(context, this.#journal.importId)))) throw claimLost();
      await keep();
    }).catch((error) => this.#takeBack(error));
  }

  async #underClaim<T>(work: (heartbeat: Heartbeat, signal: AbortSignal) => Promise<T>): Promise<T> {
    const { importId, contextId } = this.#journal;
    const { signal } = this.#options;
    await openClaim(this.#context, importId);
    const heartbeat = new Heartbeat(this.#site, contextId, importId);
    try {
      return await work(heartbeat, signal ? AbortSignal.any([signal, heartbeat.lost]) : heartbeat.lost);
    } finally {
      heartbeat.stop();
    }
  }

  #write<Files, Result>(writes: Writes<Files, Result>, beforeCommit: (result: Result) => void): Promise<Result> {
    const { importId } = this.#journal;
    const { signal, onJournal } = this.#options;
    return this.#underClaim(async (heartbeat, whileClaimed) => {
      await onJournal?.(this.#journal);
      const files = await writes.files(whileClaimed);
      return inTransaction(this.#site, this.#context, signal, async (context) => {
        const result = await writes.rows(context, files);
        await heartbeat.pausedFor(async () => {
          await redeemClaim(context, importId);
          beforeCommit(result);
          await context.connection.execute('COMMIT');
        });
        return result;
      });
    });
  }

  async #hasCommitted(cause: unknown): Promise<boolean> {
    const ask = async (context: Context) => {
      const fate = await fateOf(context, this.#givenUp);
      if (fate === 'committed' || fate === 'abandoned') return fate === 'committed';
      // A cleanup can have been quicker than we are.
      if (fate === 'traceless' && !(await isAnyFileStored(context, this.#journal))) return false;
      throw new Error('The database that answers now has no trace of the import.');
    };
    return this.#ask(ask).catch((error) => {
      const message = `It is unknown whether the import was committed: ${clauseOf(cause)}. ${clauseOf(error)}`;
      return this.#leaveToCleanup('import-outcome-unknown', message, cause);
    });
  }

  /** Removes the files, the claim and the journal, in this order, and throws `cause`. */
  async #takeBack(cause: unknown): Promise<never> {
    const failed = `The import failed: ${clauseOf(cause)}.`;
    await removeAllFiles(this.#context, this.#journal).catch((error) => {
      const message = `${failed} No row was written, but the files could not be removed: ${clauseOf(error)}`;
      return this.#leaveToCleanup('import-leftovers', message, cause);
    });
    await this.#ask((context) => deleteClaim(context, this.#journal.importId)).catch(() => {
      const message = `${failed} No row was written and the files are removed, but the import's claim may still be in the database`;
      return this.#leaveToCleanup(codeOf(cause) ?? 'import-leftovers', message, cause);
    });
    await dropReceipt(stateDirectory(this.#options.stateDir), this.#journal.importId);
    await dropJournal(this.#path);
    throw cause;
  }

  /** The user exists now, so neither a dropped connection nor a signal may end the import half done. */
  async #complete(finish: Writes<unknown, unknown>['finish']): Promise<void> {
    try {
      await repeatedly(() => registerPersonalStores(this.#context, this.#journal.users));
      if (finish) await this.#ask(finish);
      await dropJournal(this.#path);
    } catch (cause) {
      const message = `${subjectOf(this.#journal)} is committed as ${usersOf(this.#journal)}, but its last step failed: ${clauseOf(cause)}`;
      await this.#leaveToCleanup('import-unfinished', message, cause);
    }
  }

  /** For what must be done even after a signal. It connects again as needed, and gives up after a while. */
  #ask<T>(use: (context: Context) => Promise<T>): Promise<T> {
    return repeatedly(() => withLiveSession(this.#site, this.#context, AbortSignal.timeout(ANSWER_WAIT_MS), use));
  }

  get #givenUp(): Journal {
    return { ...this.#journal, pid: 0 };
  }

  async #leaveToCleanup(code: string, message: string, cause: unknown): Promise<never> {
    // A service outlives its imports. If the journal cannot say so, cleanup goes by the heartbeat.
    await writeJournal(this.#path, this.#givenUp).catch(() => {});
    const next = `Run "usercopy cleanup --state-dir ${stateDirectory(this.#options.stateDir)}" on this target once the cause is gone.`;
    throw new CleanupNeededError(code, `${message}. ${next}`, { cause });
  }
}
