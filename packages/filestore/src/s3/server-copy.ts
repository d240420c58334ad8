import {
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import type { Transfer } from '../filestore.js';
import type { Bucket } from './client.js';
import { graceSignal } from './shared-signal.js';
import { abortUpload } from './unfinished-uploads.js';
import { newObject } from './upload.js';

/** A server answers only when it has copied all of a request, so a large object goes in parts. */
const PART_SIZE = 128 * 1024 * 1024;
const MAX_PARTS = 10_000;

export interface ServerCopy extends Pick<Transfer, 'size' | 'signal' | 'onBytes'> {
  /** `bucket/key` */
  readonly source: string;
  readonly key: string;
  readonly serverSideEncryption: boolean;
}

/** Lets the server copy an object, whose bytes then never travel. */
export async function serverCopy(bucket: Bucket, copy: ServerCopy): Promise<void> {
  const { source, key, size, signal, onBytes } = copy;
  const { client } = bucket;
  signal?.throwIfAborted();
  const options = { abortSignal: graceSignal(signal) };
  const CopySource = source.split('/').map(encodeURIComponent).join('/');
  const place = { Bucket: bucket.name, Key: key };
  const object = { ...place, ...newObject(copy.serverSideEncryption) };
  if (size <= PART_SIZE) {
    await client.send(new CopyObjectCommand({ ...object, CopySource, MetadataDirective: 'REPLACE' }), options);
    return;
  }
  const { UploadId = '' } = await client.send(new CreateMultipartUploadCommand(object), options);
  try {
    const partSize = Math.max(PART_SIZE, Math.ceil(size / MAX_PARTS));
    const Parts = [];
    for (let start = 0; start < size; start += partSize) {
      signal?.throwIfAborted();
      const length = Math.min(partSize, size - start);
      const part = { PartNumber: start / partSize + 1, CopySourceRange: `bytes=${start}-${start + length - 1}` };
      const copied = await client.send(new UploadPartCopyCommand({ ...place, ...part, UploadId, CopySource }), options);
      Parts.push({ PartNumber: part.PartNumber, ETag: copied.CopyPartResult?.ETag });
      onBytes(length);
    }
    await client.send(new CompleteMultipartUploadCommand({ ...place, UploadId, MultipartUpload: { Parts } }), options);
  } catch (error) {
    // The first error is the one to report, and `Filestore.remove` aborts what is left.
    await abortUpload(bucket, key, UploadId, options.abortSignal).catch(() => {});
    throw error;
  }
}
