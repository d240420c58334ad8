// Stored files behind one interface, in a directory or in S3.

import type { Writable } from 'node:stream';
import type { Filestore, FilestoreAddress } from './filestore.js';
import { LocalFilestore } from './local/local-filestore.js';
import type { UploadOptions } from './s3/object-url.js';

export { compareFiles } from './copy/compare-files.js';
export { copyFile } from './copy/copy-file.js';
export type { Comparison, Content, FileState, Filestore, FilestoreAddress, Place, S3Settings } from './filestore.js';
export { changedError } from './store-errors.js';
export { Batch, copyBatch, readBatch, writeBatch } from './threads/batches.js';
export { prepareThread } from './threads/file-threads.js';
export type { UploadOptions };

/** Touches nothing yet: a store that cannot be reached fails at its first use. */
export async function openFilestore(address: FilestoreAddress): Promise<Filestore> {
  if (address.scheme === 'file') return new LocalFilestore(address.directory);
  const { S3Filestore } = await import('./s3/s3-filestore.js');
  return new S3Filestore(address.prefix, address.settings);
}

/**
 * The bytes at `s3://bucket/key`, with settings from the standard AWS environment and profile.
 * Throws a UsageError `no-such-object` when there is none.
 */
export async function* downloadObject(url: string, signal?: AbortSignal): AsyncIterable<Buffer> {
  const { downloadFromUrl } = await import('./s3/object-url.js');
  yield* downloadFromUrl(url, signal);
}

/**
 * Stores what `produce` writes at `s3://bucket/key`. The object appears only once `produce` has resolved, and
 * `produce` may end the sink or leave it open. Without `force`, an existing key is a UsageError `output-exists`.
 */
export async function uploadObject<T>(
  url: string,
  options: UploadOptions,
  produce: (sink: Writable) => Promise<T>,
): Promise<T> {
  const { uploadToUrl } = await import('./s3/object-url.js');
  return uploadToUrl(url, options, produce);
}
