import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import type { FileState } from '../filestore.js';
import type { Bucket } from './client.js';
import { objectState } from './object-state.js';
import { refuseEncrypted } from './s3-errors.js';
import { sendOften } from './send-often.js';

const FIRST_PAUSE_MS = 100;

/**
 * Streams an object. The SDK retries a request until it has an answer. A body that breaks off after that is resumed here
 * at the byte reached, and only from the same version of the object.
 */
export async function* download(
  bucket: Bucket,
  key: string,
  signal?: AbortSignal,
  onOpen?: (state: FileState) => void,
): AsyncGenerator<Buffer> {
  let delivered = 0;
  let first: { readonly etag: string | undefined; readonly size: number | undefined } | undefined;
  for (let fruitless = 0; ; ) {
    const resume = delivered > 0 ? { Range: `bytes=${delivered}-`, IfMatch: first?.etag } : {};
    const command = new GetObjectCommand({ Bucket: bucket.name, Key: key, ...resume });
    const response = await sendOften(bucket.client, command, signal);
    const body = response.Body as Readable;
    const before = delivered;
    const stop = () => body.destroy();
    signal?.addEventListener('abort', stop);
    try {
      refuseEncrypted(response.Metadata, `s3://${bucket.name}/${key}`);
      if (delivered === 0) {
        first = { etag: response.ETag, size: response.ContentLength };
        if (first.size !== undefined) onOpen?.(objectState(first.size, first.etag));
      }
      // A server that ignores the range starts over.
      let skip = response.ContentRange ? 0 : delivered;
      try {
        for await (const chunk of body as AsyncIterable<Buffer>) {
          const fresh = chunk.subarray(skip);
          skip -= chunk.length - fresh.length;
          delivered += fresh.length;
          if (fresh.length > 0) yield fresh;
        }
        if (delivered !== (first?.size ?? delivered))
          throw new Error(`it ended at byte ${delivered} of ${first?.size}`);
        return;
      } catch (error) {
        signal?.throwIfAborted();
        if (delivered === first?.size) return;
        fruitless = delivered > before ? 0 : fruitless + 1;
        if (fruitless > bucket.maxRetries) throw error;
      }
    } finally {
      signal?.removeEventListener('abort', stop);
      // An unread body would hold its connection.
      if (!body.readableEnded) body.destroy();
    }
    if (fruitless > 0) await setTimeout(FIRST_PAUSE_MS * 2 ** Math.min(fruitless - 1, 6), undefined, { signal });
  }
}
