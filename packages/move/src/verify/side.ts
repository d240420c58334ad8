import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { Row } from '#archive';
import { codeOf } from '#errors';
import type { FileState, Filestore } from '#filestore';
import type { Table } from '#model';
import type { FileColumn } from '../check/file-uses.js';
import { concurrently } from '../io/concurrently.js';
import type { Unread } from './unread.js';

/**
 * One of the two things that verify compares. It delivers those rows of a table that are `wanted`, each file column
 * holding a digest of the file's content. Tables are read in order, and then some again.
 */
export type Side = (table: Table, wanted: (row: Row) => boolean) => AsyncIterable<readonly Row[]>;

export interface Reading<File = NamedFile> {
  readonly unread: Unread<File> | undefined;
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

/** Stands for a file that is not read. */
export function unreadDigest(size: number, mark: string): string {
  return mark ? `${size} bytes, as they were last written to (mark ${mark})` : `${size} bytes`;
}

export interface NamedFile extends FileColumn {
  readonly row: Row;
  readonly filestore: Filestore;
  readonly location: string;
}

const isAbsence = (error: unknown) => ['file-missing', 'location-outside-filestore'].includes(codeOf(error) ?? '');

/** Adds size and stamp to those of a store's files that are there. */
async function addStates(files: readonly NamedFile[], signal?: AbortSignal): Promise<void> {
  const statesOf = async (some: readonly NamedFile[]): Promise<(FileState | undefined)[]> =>
    (await some[0]?.filestore
      .states(
        some.map(({ location }) => location),
        signal,
      )
      .catch(async (error) => {
        if (!isAbsence(error)) throw error;
        return some.length === 1 ? [undefined] : (await Promise.all(some.map((file) => statesOf([file])))).flat();
      })) ?? [];
  const states = await statesOf(files);
  for (const [index, file] of files.entries()) Object.assign(file, states[index]);
}

/** Replaces each file's location with its digest. It reads all files but those that `unread` covers. */
export function digestFiles<File extends NamedFile>(
  files: readonly (File & Partial<FileState>)[],
  { onBytes, signal, unread }: Reading<File>,
): Promise<void> {
  const toRead = files.filter((file) => {
    const { row, column, size, stamp = 0 } = file;
    if (size === undefined || !unread?.covers(file, row, size)) return true;
    row[column] = unreadDigest(size, unread.actual({ ...file, size, stamp }));
    onBytes(size);
    return false;
  });
  const concurrency = toRead.reduce((most, { filestore }) => Math.max(most, filestore.concurrency), 1);
  return concurrently(toRead, concurrency, signal, async ({ row, column, filestore, location }, stop) => {
    try {
      row[column] = await digestOf(filestore.read(location, stop), onBytes);
    } catch (error) {
      if (!isAbsence(error)) throw error;
      row[column] = `missing (${location} in ${filestore.name})`;
    }
  });
}

/** Marks the files of one store that OX's account could not read, and returns the others. */
export function withoutClosedFiles(files: readonly NamedFile[]): NamedFile[] {
  const barrierTo = files[0]?.filestore.accessCheck();
  return files.filter(({ row, column, location }) => {
    try {
      const barrier = barrierTo?.(location);
      if (barrier) row[column] = `closed to OX's account (${barrier})`;
      return !barrier;
    } catch {
      // Reading the file says what is wrong with its location.
      return true;
    }
  });
}

/** As `withoutClosedFiles`, and adds size and stamp. Other threads may fetch those while this one looks at the rights. */
export async function openFilesWithStates(files: readonly NamedFile[], signal?: AbortSignal): Promise<NamedFile[]> {
  const hasStates = addStates(files, signal).then(
    () => true,
    // A file that is closed to OX can be closed to us too.
    () => false,
  );
  await setImmediate();
  const open = withoutClosedFiles(files);
  if (!(await hasStates)) await addStates(open, signal);
  return open;
}
