import { setMaxListeners } from 'node:events';
import { codeOf, FailureError } from '#errors';
import type { DatabaseEndpoint } from './config/index.js';
import { Connection } from './connection.js';
import { isDatabaseError } from './database-error.js';

/** A session that nobody has needed for this long is closed, so that a service at rest holds none. */
const IDLE_MS = 10_000;
/** Behind a balancer, a session stays on its server even when another has taken over. So none is kept for long. */
const LIFETIME_MS = 60_000;
/** A session has to answer before it is lent. For a single statement, only one that has rested for longer has to. */
const TRUSTED_REST_MS = 250;
const ANSWER_MS = 2000;
/** As many sessions may rest as two for each that was lent at once, and this many more. */
const SPARE_SESSIONS = 2;

type Use<Tables, T> = (connection: Connection<Tables>) => Promise<T>;

interface Session {
  readonly key: string;
  readonly connection: Connection<unknown>;
  readonly openedAt: number;
}

interface Resting extends Session {
  readonly since: number;
  readonly timer: NodeJS.Timeout;
}

/** The database sessions of a site. One is lent again only if its last use ended well and left no transaction open. */
export class SessionPool {
  readonly #closed = new AbortController();
  /** The one that was used last comes last. */
  readonly #resting: Resting[] = [];
  readonly #lent = new Set<Session>();
  #mostLent = 0;

  constructor() {
    setMaxListeners(0, this.#closed.signal);
  }

  /** `signal` stops the wait for a session. */
  lend<Tables, T>(endpoint: DatabaseEndpoint, use: Use<Tables, T>, signal?: AbortSignal): Promise<T> {
    return this.#lend(endpoint, use, signal ?? this.#closed.signal, 0);
  }

  /** Runs one statement. It must be safe to repeat, because a session that turns out to be lost is replaced. */
  query(endpoint: DatabaseEndpoint, sql: string, parameters: unknown[]): Promise<unknown> {
    const run = (connection: Connection<unknown>) => connection.query(sql, parameters);
    return this.#lend(endpoint, run, this.#closed.signal, TRUSTED_REST_MS).catch((error) => {
      if (codeOf(error) !== 'database-connection-lost') throw error;
      return this.lend(endpoint, run);
    });
  }

  async #lend<Tables, T>(
    endpoint: DatabaseEndpoint,
    use: Use<Tables, T>,
    signal: AbortSignal,
    trustedMs: number,
  ): Promise<T> {
    const key = JSON.stringify(endpoint);
    const session = (await this.#wake(key, signal, trustedMs)) ?? {
      key,
      connection: await Connection.open(endpoint, signal),
      openedAt: performance.now(),
    };
    this.#mostLent = Math.max(this.#mostLent, this.#lent.add(session).size);
    try {
      this.#closed.signal.throwIfAborted();
      const result = await use(session.connection as Connection<Tables>);
      this.#putToRest(session);
      return result;
    } catch (error) {
      // Asking for an optional table is no fault. Any other cause may lie in this session's server, such as a read-only one.
      if (isDatabaseError(error, 'ER_NO_SUCH_TABLE')) this.#putToRest(session);
      else session.connection.close();
      throw error;
    } finally {
      this.#lent.delete(session);
    }
  }

  close(): void {
    this.#closed.abort(new FailureError('database-connection-lost', 'The connections to the databases are closed.'));
    for (const session of [...this.#resting]) this.#remove(session).connection.close();
    for (const { connection } of this.#lent) connection.close();
  }

  async #wake(key: string, signal: AbortSignal, trustedMs: number): Promise<Session | undefined> {
    for (;;) {
      signal.throwIfAborted();
      const found = this.#resting.findLast((session) => session.key === key);
      if (!found) return undefined;
      const { connection, since, openedAt } = this.#remove(found);
      const isTrusted = performance.now() - since < trustedMs;
      if (isTrusted ? connection.isAtRest : await connection.answersWithin(ANSWER_MS))
        return { key, connection, openedAt };
      connection.close();
    }
  }

  #putToRest(session: Session): void {
    const since = performance.now();
    if (this.#closed.signal.aborted || !session.connection.isAtRest || since - session.openedAt > LIFETIME_MS) {
      session.connection.close();
      return;
    }
    const timer = setTimeout(() => this.#remove(resting).connection.close(), IDLE_MS).unref();
    const resting = { ...session, since, timer };
    const [oldest] = this.#resting;
    if (this.#resting.push(resting) > 2 * this.#mostLent + SPARE_SESSIONS && oldest)
      this.#remove(oldest).connection.close();
  }

  #remove(session: Resting): Resting {
    clearTimeout(session.timer);
    this.#resting.splice(this.#resting.indexOf(session), 1);
    return session;
  }
}
