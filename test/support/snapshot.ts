import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Row } from '../../samples/builder/database-server.js';
import type { Installation } from '../../samples/builder/installation.js';
import { filledTables } from './schema-pool.js';

const SEQUENCE_TABLE = /^sequence|_sequence$/;
const MOST_LOOKS = 20;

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

/** Looks again while a running command renames or removes something below `directory` in between. */
function steadily<T>(directory: string, look: () => T): T {
  for (let attempt = 1; ; attempt++) {
    try {
      return look();
    } catch (error) {
      const { code, path } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT' || path === directory || attempt === MOST_LOOKS) throw error;
    }
  }
}

/** The paths of all files below `directory`. */
export function filesBelow(directory: string): string[] {
  return steadily(directory, () => readdirSync(directory, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

/** The SHA-256 of every file below `directory`, by relative path. */
export function fileHashes(directory: string): Record<string, string> {
  const hashed = (path: string) => [relative(directory, path), hash('sha256', readFileSync(path))];
  return Object.fromEntries(steadily(directory, () => filesBelow(directory).map(hashed)));
}

function printable(row: Row): string {
  const values = Object.entries(row)
    .filter(([, value]) => value !== null)
    .map(([column, value]) => [column, Buffer.isBuffer(value) ? `0x${value.toString('hex')}` : value]);
  return JSON.stringify(Object.fromEntries(values));
}
