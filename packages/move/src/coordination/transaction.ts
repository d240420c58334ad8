import { setTimeout } from 'node:timers/promises';
import { clauseOf, FailureError } from '#errors';
import { type Context, IDLE_SECONDS, isConflict, type Site } from '#ox';

const ATTEMPTS = 50;
const PAUSE_STEP_MS = 50;
const LONGEST_PAUSE_MS = 1000;
/**
 * When a proxy drops our side of a connection and keeps the server's, the session holds its locks until the server
 * ends it. So a transaction asks the server to end it soon after it has fallen silent.
 */
export const ORPHAN_SECONDS = 20;

const RETRY_DELAYS_MS = [0, 200, 500, 1000, 2000, 4000];
/** Long enough for the server to end a session of ours that still holds the claim. */
export const ANSWER_WAIT_MS = 3 * ORPHAN_SECONDS * 1000;

/** For what must not stay half done. It gives up after a while. */
export async function repeatedly<T>(work: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + ANSWER_WAIT_MS;
  let failure: unknown;
  for (const delay of RETRY_DELAYS_MS) {
    if (delay > 0) await setTimeout(delay);
    try {
      return await work();
    } catch (error) {
      failure = error;
      if (Date.now() >= deadline) break;
    }
  }
  throw failure;
}

/** Lends the context, or the same context with a new session if its own has ended. `signal` ends the session. */
export async function withLiveSession<T>(
  site: Site,
  context: Context,
  signal: AbortSignal | undefined,
  use: (context: Context) => Promise<T>,
): Promise<T> {
  const { ended } = context.connection;
  const run = (live: Context) => live.endingWith(signal, () => use(live));
  if (!ended.aborted) return run(context);
  return site.withContext(context.id, run, signal).catch((error) => {
    throw error instanceof FailureError && error.code === 'database-unreachable' ? ended.reason : error;
  });
}

async function attempt<T>(context: Context, work: (context: Context) => Promise<T>): Promise<T> {
  const { connection } = context;
  await connection.execute(`SET SESSION wait_timeout = ${ORPHAN_SECONDS}`);
  try {
    await connection.execute('START TRANSACTION');
    return await work(context);
  } catch (error) {
    // A session that cannot roll back is ended, which rolls back too. The first error is the one to tell.
    await connection.execute('ROLLBACK').catch(() => connection.destroy(error));
    throw error;
  } finally {
    await connection.execute(`SET SESSION wait_timeout = ${IDLE_SECONDS}`).catch(() => {});
  }
}

/** Runs `work`, which must end with COMMIT, in a transaction. It starts over whenever it loses against another one. */
export async function inTransaction<T>(
  site: Site,
  context: Context,
  signal: AbortSignal | undefined,
  work: (context: Context) => Promise<T>,
): Promise<T> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await withLiveSession(site, context, signal, (live) => attempt(live, work));
    } catch (cause) {
      if (!isConflict(cause)) throw cause;
      if (attempts === ATTEMPTS) {
        const message = `Other changes in context ${context.id} were in the way ${ATTEMPTS} times. Try again when it is less busy. ${clauseOf(cause)}.`;
        throw new FailureError('import-blocked', message, { cause });
      }
    }
    await setTimeout(Math.random() * Math.min(attempts * PAUSE_STEP_MS, LONGEST_PAUSE_MS));
  }
}
