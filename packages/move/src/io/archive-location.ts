import { Readable } from 'node:stream';
import {
  type Archive,
  type ArchiveEnding,
  type ArchiveWriter,
  type Manifest,
  readArchive,
  writeArchive,
} from '#archive';
import { downloadObject, uploadObject } from '#filestore';
import type { ArchiveInputOptions, ArchiveOutputOptions, StepOptions } from '../options.js';
import { isObjectUrl } from './object-url.js';

/** Opens the archive that the options name: a path, an S3 object or a stream. */
export function withArchive<T>(options: ArchiveInputOptions, use: (archive: Archive) => Promise<T>): Promise<T> {
  const { archive, signal } = options;
  const input = isObjectUrl(archive) ? Readable.from(downloadObject(archive, signal), { objectMode: false }) : archive;
  return readArchive(input, options, use);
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
