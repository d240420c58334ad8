import { createHash } from 'node:crypto';
import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { Compilable, Kysely } from 'kysely';
import type { Connection as Driver, ResultSetHeader } from 'mysql2';
import { FailureError, messageOf } from '#errors';
import type { DatabaseEndpoint } from './config/index.js';
import { DatabaseError, isConflict, isDatabaseError } from './database-error.js';
import { kyselyOver } from './kysely-over.js';
import { ResultBatches } from './result-batches.js';
import { replaceRowParser } from './row-parser-hook.js';
import { FIRST_SETTINGS, KNOWN_SETTINGS_QUERY, SILENCE_SECONDS, settingsStatement } from './session-settings.js';
import { createDriver, mayDoWithoutTls } from './tls.js';

/** A value as the driver delivers it: 64-bit integers, decimals and dates are strings. */
export type Cell = string | number | Buffer | null;

/** One row in MySQL's text protocol: for each column a length, or the mark of NULL, and then that many bytes. */
export interface RowPacket {
  readonly buffer: Buffer;
  readonly offset: number;
  readonly end: number;
}

/** A query, and a hash of the bytes that the server sent in reply. A query that failed has none. */
export interface Answer {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  readonly digest: string | undefined;
}

/** Hands one command to the driver, which answers through `done`. */
type Send = (done: (error: unknown, result?: unknown) => void) => void;

const PING = 'DO 0';
/** A server has room for 16,382 prepared statements of all its sessions, and ours last from user to user. */
const PREPARED_STATEMENTS = 64;
const IN_TRANSACTION_FLAG = 1;
/** How long a statement is repeated while other sessions are in its way. */
const PATIENCE_MS = 3_600_000;
const LONGEST_PAUSE_MS = 50;

function isInTransaction({ serverStatus }: ResultSetHeader): boolean {
  return (serverStatus & IN_TRANSACTION_FLAG) !== 0;
}

/**
 * One database session. It never reconnects, because a snapshot and a transaction end with it.
 * It runs one statement at a time, and keeps speaking while it is idle or waits for a lock.
 */
export class Connection<Tables> {
  readonly db: Kysely<Tables>;
  readonly #driver: Driver;
  readonly #server: string;
  readonly #ended = new AbortController();
  #failRunning: ((error: unknown) => void) | undefined;
  #unanswered = 0;
  #lastAnswer: Promise<void> = Promise.resolve();
  #inTransaction = false;
  #onAnswer: ((answer: Answer) => void) | undefined;
  readonly #heartbeat: NodeJS.Timeout;

  static async open<Tables>(endpoint: DatabaseEndpoint, signal?: AbortSignal): Promise<Connection<Tables>> {
    signal?.throwIfAborted();
    const connection = new Connection<Tables>(endpoint);
    const abort = () => connection.destroy(signal?.reason);
    signal?.addEventListener('abort', abort);
    try {
      await connection.#call((done) => connection.#driver.connect(done));
      await connection.execute(FIRST_SETTINGS);
      await connection.execute(settingsStatement(await connection.query(KNOWN_SETTINGS_QUERY)));
      return connection;
    } catch (error) {
      connection.destroy(error);
      signal?.throwIfAborted();
      if (mayDoWithoutTls(endpoint.tls, error)) return await Connection.open({ ...endpoint, tls: undefined }, signal);
      const reason = messageOf(error).replace(/^.*?(?:said|was lost): /, '');
      throw new FailureError(
        'database-unreachable',
        `Cannot connect to the database ${connection.#server} as "${endpoint.user}": ${reason}. ` +
          'Check the address and the credentials; --db-host names another host.',
      );
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  private constructor({ tls, connectTimeoutMs, ...endpoint }: DatabaseEndpoint) {
    this.#server = `"${endpoint.database}" at ${endpoint.socketPath ?? `${endpoint.host}:${endpoint.port}`}`;
    this.#driver = createDriver(
      {
        ...endpoint,
        connectTimeout: connectTimeoutMs,
        charset: 'UTF8MB4_UNICODE_CI',
        supportBigNumbers: true,
        bigNumberStrings: true,
        dateStrings: true,
        jsonStrings: true,
        enableKeepAlive: true,
        keepAliveInitialDelay: 30_000,
        maxPreparedStatements: PREPARED_STATEMENTS,
        flags: ['-LOCAL_FILES'],
      },
      tls,
    );
    this.#driver.on('error', (error) => this.destroy(new DatabaseError(this.#server, error)));
    this.#heartbeat = setInterval(() => this.#ping(), SILENCE_SECONDS * 1000).unref();
    this.db = kyselyOver((sql, parameters) => this.query(sql, parameters));
  }

  /** Aborts, with the cause as its reason, when the session is over. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  /** Whether the session is open, runs no statement and is in no transaction. */
  get isAtRest(): boolean {
    return !this.ended.aborted && this.#unanswered === 0 && !this.#inTransaction;
  }

  /** Ends the session unless the server answers in time. */
  async answersWithin(milliseconds: number): Promise<boolean> {
    const silent = () => this.destroy(new FailureError('database-connection-lost', `${this.#server} does not answer.`));
    const timer = globalThis.setTimeout(silent, milliseconds);
    await this.execute(PING).catch((error) => this.destroy(error));
    clearTimeout(timer);
    return !this.ended.aborted;
  }

  /** Runs a statement, and gives the driver's whole answer. */
  query<Result>(sql: string, parameters: unknown[] = []): Promise<Result> {
    return this.#run(this.#overheard(sql, parameters, (done) => this.#driver.query(sql, parameters, done)));
  }

  /** While `use` runs, `onAnswer` learns of each query in a transaction. */
  async withAnswers<T>(onAnswer: (answer: Answer) => void, use: () => Promise<T>): Promise<T> {
    this.#onAnswer = onAnswer;
    try {
      return await use();
    } finally {
      this.#onAnswer = undefined;
    }
  }

  /**
   * Runs a statement without a result set. With `values` it is prepared, and bytes travel as they are.
   * Transactions must start and end through this method, which notes whether one is open.
   */
  async execute(statement: string, values?: readonly Cell[]): Promise<ResultSetHeader> {
    return this.#run((done) => {
      const answered = (error: unknown, result: ResultSetHeader) => {
        if (!error) this.#inTransaction = isInTransaction(result);
        done(error, result);
      };
      if (values) this.#driver.execute<ResultSetHeader>(statement, [...values], answered);
      else this.#driver.query<ResultSetHeader>(statement, answered);
    });
  }

  /**
   * Delivers a result in batches of bounded size. A dropped connection is an error, never an early end.
   * Leaving the loop early ends the session, as the rest of the result cannot be skipped.
   * `decode` takes the place of the driver's row parser, where it can: any row may still come as cells.
   */
  async *stream<Row extends object = never>(
    query: Compilable,
    decode?: (packet: RowPacket) => Row | undefined,
  ): AsyncGenerator<(Cell[] | Row)[]> {
    this.ended.throwIfAborted();
    const { sql, parameters } = query.compile();
    const batches = new ResultBatches<Cell[] | Row>(this.#socket);
    let delivered = false;
    const send: Send = (done) => {
      // Without `disableEval`, the driver would compile a parser that `decode` leaves unused.
      const options = { sql, values: [...parameters], rowsAsArray: true, disableEval: decode !== undefined };
      const running = this.#driver.query(options);
      if (decode) replaceRowParser(running, decode);
      let failed = false;
      running
        .on('result', (row: unknown) => {
          delivered = true;
          batches.add(row as Cell[] | Row);
        })
        .on('error', (error) => {
          failed = true;
          // A result that has begun cannot be repeated.
          if (delivered) this.destroy(new DatabaseError(this.#server, error));
          done(error);
        })
        .on('end', () => {
          if (failed) return;
          batches.finish();
          done(null);
        });
    };
    this.#run(this.#overheard(sql, parameters, send)).catch((error) => batches.fail(error));
    try {
      for (let rows = await batches.next(); rows; rows = await batches.next()) {
        this.ended.throwIfAborted();
        yield rows;
      }
    } finally {
      batches.close();
      if (!batches.complete) this.destroy(new FailureError('database-error', 'A query was abandoned.'));
    }
  }

  /** Ends the session politely, unless a statement is running. The server rolls back what is not committed. */
  close(): void {
    const closed = new FailureError('database-connection-lost', `The connection to ${this.#server} is closed.`);
    if (this.#unanswered > 0 || this.ended.aborted) {
      this.destroy(closed);
      return;
    }
    this.#end(closed);
    this.#driver.end(() => {});
    this.#socket.unref();
  }

  /** Ends the session now. Running and later statements fail with `reason`. */
  destroy(reason: unknown): void {
    if (this.ended.aborted) return;
    this.#end(reason);
    this.#driver.destroy();
    this.#socket.destroy();
  }

  get #socket(): Socket {
    return (this.#driver as unknown as { stream: Socket }).stream;
  }

  /** One statement runs at a time, so all that the socket delivers until it is done is its answer. */
  #overheard(sql: string, parameters: readonly unknown[], send: Send): Send {
    const onAnswer = this.#onAnswer;
    if (!onAnswer || !this.#inTransaction) return send;
    return (done) => {
      const hash = createHash('sha256');
      let hasHeard = false;
      const hear = (bytes: Buffer) => {
        hasHeard = true;
        hash.update(bytes);
      };
      this.#socket.prependListener('data', hear);
      send((error, result) => {
        this.#socket.off('data', hear);
        onAnswer({ sql, parameters, digest: hasHeard && !error ? hash.digest('base64') : undefined });
        done(error, result);
      });
    };
  }

  #end(reason: unknown): void {
    clearInterval(this.#heartbeat);
    this.#ended.abort(reason);
    this.#failRunning?.(reason);
  }

  /** Galera tells the next statement that it has rolled the transaction back. No later one may run as if it had not. */
  #ping(): void {
    if (this.#unanswered > 0) return;
    const send: Send = (done) =>
      this.#driver.query(PING, (error) => (error ? this.destroy(new DatabaseError(this.#server, error)) : done(null)));
    this.#run(send).catch(() => {});
  }

  /** Waits for the statements before it. If there are none, it sends at once, so the server works while the caller does. */
  async #run<Result>(send: Send): Promise<Result> {
    const earlier = this.#unanswered++ > 0 ? this.#lastAnswer : undefined;
    let answered = () => {};
    this.#lastAnswer = new Promise((resolve) => (answered = resolve));
    try {
      if (earlier) await earlier;
      for (const deadline = Date.now() + PATIENCE_MS; ; await setTimeout(Math.random() * LONGEST_PAUSE_MS)) {
        try {
          return await this.#call<Result>(send);
        } catch (error) {
          if (Date.now() > deadline || !(await this.#canRepeatAfter(error))) throw error;
        }
      }
    } finally {
      this.#unanswered--;
      answered();
    }
  }

  /** Whether the server has taken back the failed statement and nothing else. */
  async #canRepeatAfter(error: unknown): Promise<boolean> {
    if (!isConflict(error) || this.ended.aborted) return false;
    if (!this.#inTransaction) return true;
    if (!isDatabaseError(error, 'ER_LOCK_WAIT_TIMEOUT')) return false;
    // With innodb_rollback_on_timeout, the whole transaction is gone.
    return isInTransaction(await this.#call((done) => this.#driver.query(PING, done)));
  }

  #call<Result>(send: Send): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.ended.throwIfAborted();
      this.#failRunning = reject;
      send((error, result) => {
        if (!error) return resolve(result as Result);
        const failure = new DatabaseError(this.#server, error);
        if (failure.code === 'database-connection-lost') this.destroy(failure);
        reject(failure);
      });
    });
  }
}
