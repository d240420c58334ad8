import { Readable } from 'node:stream';
import {
  type Archive,
  type ArchiveEnding,
  type ArchiveWriter,
  type Manifest,
  readArchive,
  writeArchive,
} from '#archive';
import { ArchiveError, UsercopyError } from '#errors';
import { downloadObject, uploadObject } from '#filestore';
import { type OpenBase, withContentOf } from '../ahead/bases.js';
import type { BaseOptions } from '../ahead/options.js';
import type { ArchiveInputOptions, ArchiveOutputOptions, StepOptions } from '../options.js';
import { isObjectUrl } from './object-url.js';

/** Failures that are about the archive, although it is sound. */
const ABOUT_THE_ARCHIVE = ['key-required', 'redacted-archive'];
const named = new WeakSet<Error>();

/** Puts the file's name before an error about it. Where two archives are open, the inner one is meant. */
function naming(name: string, error: unknown): unknown {
  if (!(error instanceof UsercopyError) || named.has(error)) return error;
  if (error instanceof ArchiveError || ABOUT_THE_ARCHIVE.includes(error.code))
    error.message = `${name}: ${error.message}`;
  named.add(error);
  return error;
}

function withOne<T>(options: ArchiveInputOptions, use: (archive: Archive) => Promise<T>): Promise<T> {
  const { archive, signal } = options;
  const input = isObjectUrl(archive) ? Readable.from(downloadObject(archive, signal), { objectMode: false }) : archive;
  return readArchive(input, options, use).catch((error) => {
    throw typeof archive === 'string' ? naming(archive, error) : error;
  });
}

/** Opens the archive that the options name: a path, an S3 object or a stream. Its bases supply what content it lacks. */
export function withArchive<T>(
  options: ArchiveInputOptions & BaseOptions,
  use: (archive: Archive) => Promise<T>,
): Promise<T> {
  const names = [options.base ?? []].flat();
  if (names.length === 0) return withOne(options, use);
  const withRest = (bases: readonly OpenBase[]): Promise<T> => {
    const name = names[bases.length];
    if (name === undefined) return withOne(options, async (archive) => use(await withContentOf(archive, bases)));
    return withOne({ ...options, archive: name }, (archive) => withRest([...bases, { name, archive }]));
  };
  return withRest([]);
}

/** Writes an archive to the place that the options name. */
export function createArchive(
  options: ArchiveOutputOptions & StepOptions,
  fill: (writer: ArchiveWriter) => Promise<ArchiveEnding>,
): Promise<{ manifest: Manifest; bytes: number }> {
  const { output } = options;
  if (!isObjectUrl(output)) return writeArchive(output, options, fill);
  return uploadObject(output, options, (sink) => writeArchive(sink, options, fill));
}
