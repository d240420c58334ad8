import type { Socket } from 'node:net';
import { type Compilable, Kysely, MysqlDialect, type MysqlPool } from 'kysely';
import type { Connection as Driver, ResultSetHeader } from 'mysql2';
import { FailureError, messageOf } from '#errors';
import type { DatabaseEndpoint } from './config/index.js';
import { DatabaseError } from './database-error.js';
import { createDriver, mayDoWithoutTls } from './tls.js';

/** A value as the driver delivers it: 64-bit integers, decimals and dates are strings. */
export type Cell = string | number | Buffer | null;

/** One row in MySQL's text protocol: for each column a length, or the mark of NULL, and then that many bytes. */
export interface RowPacket {
  readonly buffer: Buffer;
  readonly offset: number;
  readonly end: number;
}

/**
 * Strict, whatever the server's default, so that nothing is cut or replaced in silence. Zero and invalid dates pass,
 * because real data holds them. The timeouts let a result wait while files are read, and let an import wait for
 * another that holds the same login.
 */
const SESSION = `SET SESSION time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO',
  autocommit = 1, sql_select_limit = 18446744073709551615, net_write_timeout = 86400, wait_timeout = 900,
  innodb_lock_wait_timeout = 3600`;
/** Keeps a session within `wait_timeout`, which in turn frees the locks of a host that has died. */
const PING_INTERVAL_MS = 60_000;

/** One database session. It never reconnects: a snapshot, a transaction and a named lock all end with it. */
export class Connection<Tables> {
  readonly db: Kysely<Tables>;
  readonly #driver: Driver;
  readonly #server: string;
  readonly #ended = new AbortController();
  readonly #waiting = new Set<(error: unknown) => void>();
  readonly #heartbeat: NodeJS.Timeout;

  static async open<Tables>(endpoint: DatabaseEndpoint, signal?: AbortSignal): Promise<Connection<Tables>> {
    signal?.throwIfAborted();
    const connection = new Connection<Tables>(endpoint);
    const abort = () => connection.destroy(signal?.reason);
    signal?.addEventListener('abort', abort);
    try {
      await connection.#call((done) => connection.#driver.connect(done));
      await connection.execute(SESSION);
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
        flags: ['-LOCAL_FILES'],
      },
      tls,
    );
    this.#driver.on('error', (error) => this.destroy(new DatabaseError(this.#server, error)));
    this.#heartbeat = setInterval(() => {
      if (this.#waiting.size === 0) this.execute('DO 0').catch((error) => this.destroy(error));
    }, PING_INTERVAL_MS).unref();
    this.db = new Kysely<Tables>({ dialect: new MysqlDialect({ pool: this.#asPool() }) });
  }

  /** Aborts, with the cause as its reason, when the session is over. */
  get ended(): AbortSignal {
    return this.#ended.signal;
  }

  /** Runs a statement without a result set. With `values` it is prepared, and bytes travel as they are. */
  execute(statement: string, values?: readonly Cell[]): Promise<ResultSetHeader> {
    return this.#call((done) =>
      values ? this.#driver.execute(statement, [...values], done) : this.#driver.query(statement, done),
    );
  }

  /**
   * Delivers a result in batches of bounded size. A dropped connection is an error, never an early end.
   * Leaving the loop early ends the session, as the rest of the result cannot be skipped.
   * `decode` takes the place of the driver's row parser, which is private: a driver without it delivers cells.
   */
  async *stream<Row = never>(query: Compilable, decode?: (packet: RowPacket) => Row): AsyncGenerator<(Cell[] | Row)[]> {
    this.ended.throwIfAborted();
    const { sql, parameters } = query.compile();
    const socket = this.#socket;
    let batch: (Cell[] | Row)[] = [];
    let finished = false;
    let failure: unknown;
    let wake = () => {};
    const fail = (error: unknown) => {
      failure ??= error;
      wake();
    };
    this.#waiting.add(fail);
    const running = this.#driver.query({ sql, values: [...parameters], rowsAsArray: true });
    const parser = { next: decode };
    if (decode) Object.defineProperty(running, '_rowParser', { get: () => parser, set: () => {} });
    running
      .on('result', (row: unknown) => {
        // A batch is what one read of the socket brings. Pausing the driver instead would copy each further packet.
        if (batch.push(row as Cell[] | Row) > 1) return;
        socket.pause();
        wake();
      })
      .on('error', (error) => fail(new DatabaseError(this.#server, error)))
      .on('end', () => {
        finished = true;
        wake();
      });
    try {
      while (!finished || batch.length > 0 || failure) {
        if (batch.length === 0 && !finished && !failure) await new Promise<void>((resolve) => (wake = resolve));
        if (failure) throw failure;
        const rows = batch;
        batch = [];
        socket.resume();
        if (rows.length > 0) yield rows;
      }
    } finally {
      this.#waiting.delete(fail);
      socket.resume();
      if (!finished) this.destroy(failure ?? new FailureError('database-error', 'A query was abandoned.'));
    }
  }

  /** Ends the session politely, unless a statement is running. The server rolls back what is not committed. */
  close(): void {
    const closed = new FailureError('database-connection-lost', `The connection to ${this.#server} is closed.`);
    if (this.#waiting.size > 0 || this.ended.aborted) {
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

  #end(reason: unknown): void {
    clearInterval(this.#heartbeat);
    this.#ended.abort(reason);
    for (const fail of this.#waiting) fail(reason);
  }

  #call<Result>(start: (done: (error: unknown, result?: unknown) => void) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.ended.throwIfAborted();
      this.#waiting.add(reject);
      start((error, result) => {
        this.#waiting.delete(reject);
        if (!error) return resolve(result as Result);
        const failure = new DatabaseError(this.#server, error);
        if (failure.code === 'database-connection-lost') this.destroy(failure);
        reject(failure);
      });
    });
  }

  /** kysely wants a pool. This one always hands out the same session. */
  #asPool(): MysqlPool {
    const session = {
      query: (sql: string, parameters: unknown[], done: (error: unknown, result?: unknown) => void) =>
        this.#call((answer) => this.#driver.query(sql, parameters, answer)).then((result) => done(null, result), done),
      release: () => {},
    };
    return { getConnection: (done) => done(null, session as never), end: (done) => done(null) };
  }
}
