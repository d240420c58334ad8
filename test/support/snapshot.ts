import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Row } from '../../samples/builder/database-server.js';
import type { Installation } from '../../samples/builder/installation.js';
import { filledTables } from './schema-pool.js';

const SEQUENCE_TABLE = /^sequence|_sequence$/;

export interface Snapshot {
  /** The tables that have rows, the configdb's as `configdb.NAME`. NULL columns are left out, bytes are `0x…`. */
  readonly rows: Record<string, Row[]>;
  /** The SHA-256 of every file, by its path below the installation's filestore. */
  readonly files: Record<string, string>;
}

/** Everything in an installation, to compare with `toEqual`. `sequences: false` leaves the ID counters out. */
export async function snapshot(installation: Installation, { sequences = true } = {}): Promise<Snapshot> {
  const rows: Snapshot['rows'] = {};
  for (const schema of [installation.configdb, installation.schema]) {
    const filled = await filledTables(installation.connection, schema);
    const tables = filled.filter((table) => sequences || !SEQUENCE_TABLE.test(table));
    // With two more statements, the answer is a list of results even for one table or none.
    const selects = tables.map((table) => installation.connection.format('SELECT * FROM ??.??;', [schema, table]));
    const results = (await installation.sql(`${selects.join('')} DO 0; DO 0`)) as unknown as Row[][];
    for (const [index, table] of tables.entries()) {
      const found = results[index] as Row[];
      rows[schema === installation.schema ? table : `configdb.${table}`] = found
        .map(printable)
        .sort()
        .map((line) => JSON.parse(line));
    }
  }
  return { rows, files: fileHashes(installation.filestore) };
}

/** The SHA-256 of every file below `directory`, by relative path. */
export function fileHashes(directory: string): Record<string, string> {
  const paths = readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    paths.map((path) => [relative(directory, path), createHash('sha256').update(readFileSync(path)).digest('hex')]),
  );
}

function printable(row: Row): string {
  const values = Object.entries(row)
    .filter(([, value]) => value !== null)
    .map(([column, value]) => [column, Buffer.isBuffer(value) ? `0x${value.toString('hex')}` : value]);
  return JSON.stringify(Object.fromEntries(values));
}
