import { createHash } from 'node:crypto';
import type { Row } from '#archive';
import { UsercopyError } from '#errors';
import type { Filestore } from '#filestore';
import type { Table } from '#model';
import { concurrently } from '../io/concurrently.js';

/**
 * One of the two things that verify compares. It delivers those rows of a table that are `wanted`, each file column
 * holding a digest of the file's content. Tables are read in order, and then some again.
 */
export type Side = (table: Table, wanted: (row: Row) => boolean) => AsyncIterable<readonly Row[]>;

export interface Reading {
  readonly onBytes: (bytes: number) => void;
  readonly signal: AbortSignal | undefined;
}

export function fileDigest(size: number, sha256: string): string {
  return `${size} bytes with the SHA-256 ${sha256}`;
}

export async function digestOf(chunks: AsyncIterable<Buffer>, onBytes?: (bytes: number) => void): Promise<string> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    size += chunk.length;
    onBytes?.(chunk.length);
  }
  return fileDigest(size, hash.digest('hex'));
}

export interface NamedFile {
  readonly row: Row;
  readonly column: string;
  readonly filestore: Filestore;
}

/** Reads each file, and replaces its location with its digest. */
export function digestFiles(
  files: readonly NamedFile[],
  onBytes: (bytes: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  const concurrency = files.reduce((most, { filestore }) => Math.max(most, filestore.concurrency), 1);
  return concurrently(files, concurrency, signal, async ({ row, column, filestore }, stop) => {
    const location = String(row[column]);
    try {
      row[column] = await digestOf(filestore.read(location, stop), onBytes);
    } catch (error) {
      if (!(error instanceof UsercopyError && ['file-missing', 'location-outside-filestore'].includes(error.code)))
        throw error;
      row[column] = `missing (${location} in ${filestore.name})`;
    }
  });
}
