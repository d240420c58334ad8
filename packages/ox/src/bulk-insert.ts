import { sql } from 'kysely';
import mysql from 'mysql2';
import { FailureError } from '#errors';
import type { Cell, Connection } from './connection.js';
import type { LiveColumn } from './live-schema.js';
import type { SpelledRow as Row } from './row-decoder.js';
import type { UserTables } from './tables.generated.js';

interface Statement {
  readonly text: string;
  readonly values?: readonly Cell[];
  readonly rows: number;
}

const STATEMENT_LENGTH = 1 << 19;
const BYTES_PER_CHARACTER = 3;
/** What a prepared statement adds to the values of a row, generously. */
const PACKET_OVERHEAD = 2048;

export async function maxAllowedPacket({ db }: Connection<UserTables>): Promise<number> {
  const { rows } = await sql<{ bytes: string }>`SELECT @@max_allowed_packet AS bytes`.execute(db);
  return Number(rows[0]?.bytes);
}

/** The packet that a row needs when it travels alone. */
export function packetSize(row: Row, isBytes: (column: string) => boolean): number {
  let size = PACKET_OVERHEAD;
  for (const column in row) size += Buffer.byteLength(String(row[column] ?? ''), isBytes(column) ? 'base64' : 'utf8');
  return size;
}

function literal(value: string | number | undefined, { type }: LiveColumn): string {
  if (value === undefined) return 'NULL';
  // Without an exponent, the server would read a double as a decimal first.
  if (typeof value === 'number') return type.encoding === 'float' ? value.toExponential() : `${value}`;
  return type.encoding === 'bytes' ? `FROM_BASE64(${mysql.escape(value)})` : mysql.escape(value);
}

/** Without its closing bracket. Undefined if one value is longer than `limit`: escaping it would only fill the heap. */
function tupleOf(row: Row, columns: readonly LiveColumn[], limit: number): string | undefined {
  let tuple = '';
  for (const column of columns) {
    const value = row[column.name];
    if (typeof value === 'string' && value.length > limit) return undefined;
    tuple += (tuple ? ',' : '(') + literal(value, column);
  }
  return tuple;
}

function* statementsFor(
  table: string,
  all: readonly LiveColumn[],
  rows: readonly Row[],
  limit: number,
): Generator<Statement> {
  const used = new Set<string>();
  for (const row of rows) for (const column in row) used.add(column);
  // Most of a contact's columns are NULL, and need not be sent where that is their default.
  const columns = all.filter(({ name, nullable, hasDefault }) => used.has(name) || hasDefault || !nullable);
  const head = `INSERT INTO ${mysql.escapeId(table, true)} (${columns.map(({ name }) => mysql.escapeId(name, true))}) VALUES `;

  let tuples: string[] = [];
  let length = head.length;
  for (const row of rows) {
    const tuple = tupleOf(row, columns, limit);
    const size = tuple?.length ?? Number.POSITIVE_INFINITY;
    if (tuples.length > 0 && length + size > limit) {
      yield { text: head + tuples.join(','), rows: tuples.length };
      [tuples, length] = [[], head.length];
    }
    if (length + size <= limit) {
      tuples.push(`${tuple})`);
      length += size + 2;
      continue;
    }
    // As a literal, a large picture could outgrow the packet in which its bytes fit.
    const values = columns.map(({ name, type }) => {
      const value = row[name] ?? null;
      return typeof value === 'string' && type.encoding === 'bytes' ? Buffer.from(value, 'base64') : value;
    });
    yield { text: `${head}(${columns.map(() => '?')})`, values, rows: 1 };
  }
  if (tuples.length > 0) yield { text: head + tuples.join(','), rows: tuples.length };
}

async function run(
  connection: Connection<UserTables>,
  table: string,
  { text, values, rows }: Statement,
): Promise<void> {
  const { affectedRows, warningStatus } = await connection.execute(text, values);
  if (affectedRows !== rows) {
    throw new FailureError(
      'rows-lost',
      `The database stored ${affectedRows} of ${rows} rows in ${table}. Look for a trigger on that table.`,
    );
  }
  if (warningStatus === 0) return;
  // Even a strict server only notes that it has cut trailing spaces or rounded a number.
  const warnings = await sql<{ Message: string }>`SHOW WARNINGS LIMIT 1`.execute(connection.db);
  throw new FailureError('value-altered', `The database would alter a value in ${table}: ${warnings.rows[0]?.Message}`);
}

/** Inserts exactly these rows, or throws. The next statement is put together while one runs. */
export async function insertRows(
  connection: Connection<UserTables>,
  table: string,
  columns: readonly LiveColumn[],
  batches: AsyncIterable<readonly Row[]>,
  packet: number,
): Promise<number> {
  const limit = Math.min(STATEMENT_LENGTH, (packet - PACKET_OVERHEAD) / BYTES_PER_CHARACTER);
  let running = Promise.resolve();
  let inserted = 0;
  for await (const rows of batches) {
    for (const statement of statementsFor(table, columns, rows, limit)) {
      await running;
      running = run(connection, table, statement);
      // Awaited on the next turn, unless `batches` fails first.
      running.catch(() => {});
      inserted += statement.rows;
    }
  }
  await running;
  return inserted;
}
