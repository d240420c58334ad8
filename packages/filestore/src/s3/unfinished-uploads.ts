import { AbortMultipartUploadCommand, ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import type { Bucket } from './client.js';
import { statusOf, unlessNotFound } from './s3-errors.js';

/** Answers of a server that has no such bucket, or does not let these credentials list uploads. */
const NOT_LISTABLE = [403, 404, 405, 501];

/** The IDs of the multipart uploads under a prefix that were neither completed nor aborted, by key. */
export async function unfinishedUploads(
  bucket: Bucket,
  prefix: string,
): Promise<ReadonlyMap<string, readonly string[]>> {
  const uploads = new Map<string, string[]>();
  let markers = {};
  try {
    for (;;) {
      const page = await bucket.client.send(
        new ListMultipartUploadsCommand({ Bucket: bucket.name, Prefix: prefix, ...markers }),
      );
      for (const { Key, UploadId } of page.Uploads ?? []) {
        if (Key && UploadId) uploads.set(Key, [...(uploads.get(Key) ?? []), UploadId]);
      }
      if (!page.IsTruncated || !page.NextKeyMarker) return uploads;
      markers = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
    }
  } catch (error) {
    if (NOT_LISTABLE.includes(statusOf(error) ?? 0)) return uploads;
    throw error;
  }
}

export async function abortUpload(bucket: Bucket, key: string, id: string, signal?: AbortSignal): Promise<void> {
  const command = new AbortMultipartUploadCommand({ Bucket: bucket.name, Key: key, UploadId: id });
  await unlessNotFound(bucket.client.send(command, { abortSignal: signal }));
}
