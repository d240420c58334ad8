import { type Connection, createConnection } from 'mysql2/promise';

export interface DatabaseServer {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
}

/** Dates and decimals are strings, bytes and points Buffers; a BIGINT is a string only where a number would round it. */
export type Value = string | number | Buffer | null;
export type Row = Record<string, Value>;

export async function connect({ host, port, user, password }: DatabaseServer): Promise<Connection> {
  const connection = await createConnection({
    host,
    port,
    user,
    password,
    charset: 'utf8mb4_unicode_ci',
    multipleStatements: true,
    supportBigNumbers: true,
    dateStrings: true,
    typeCast: (field, next) => (field.type === 'GEOMETRY' ? field.buffer() : next()),
  });
  // A lost connection fails its next query; while idle it must not end the process.
  connection.on('error', () => {});
  // Strict, but with the zero dates that old installations hold.
  await connection.query("SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES'");
  return connection;
}

export async function select(connection: Connection, query: string, values: readonly unknown[] = []): Promise<Row[]> {
  const [rows] = await connection.query(query, [...values]);
  return Array.isArray(rows) ? (rows as Row[]) : [];
}
