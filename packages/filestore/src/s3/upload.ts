import {
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { Bucket } from './client.js';
import type { PartBuffers } from './part-buffers.js';
import { PartReader } from './part-reader.js';
import { sendOften } from './send-often.js';
import { GRACE_MS, graceSignal } from './shared-signal.js';
import { abortUpload, unfinishedUploads } from './unfinished-uploads.js';

export interface UploadPlan {
  /** The length of a part, counted from 1. The last one may turn out shorter. */
  partSize(number: number): number;
  readonly buffers: PartBuffers;
  readonly serverSideEncryption: boolean;
  readonly signal?: AbortSignal | undefined;
}

/**
 * Stores the chunks as one object, in a single request if they fit one part. The object appears only after the chunks
 * have ended without an error. A part stays in memory until it is stored, so that the SDK can send it again.
 */
export async function upload(
  bucket: Bucket,
  key: string,
  chunks: AsyncIterable<Buffer>,
  plan: UploadPlan,
): Promise<void> {
  plan.signal?.throwIfAborted();
  const reader = new PartReader(chunks);
  const transfer = new Transfer(bucket, key, plan, graceSignal(plan.signal));
  try {
    await transfer.send(reader);
  } catch (error) {
    await transfer.abandon();
    throw error;
  } finally {
    await reader.close();
  }
}

export function newObject(serverSideEncryption: boolean) {
  return {
    ContentType: 'application/octet-stream',
    ServerSideEncryption: serverSideEncryption ? ('AES256' as const) : undefined,
  };
}

class Transfer {
  readonly #bucket: Bucket;
  readonly #object: { readonly Bucket: string; readonly Key: string };
  readonly #plan: UploadPlan;
  readonly #options: { readonly abortSignal: AbortSignal | undefined };
  readonly #parts: Promise<CompletedPart>[] = [];
  #uploadId: string | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(bucket: Bucket, key: string, plan: UploadPlan, abortSignal: AbortSignal | undefined) {
    this.#bucket = bucket;
    this.#object = { Bucket: bucket.name, Key: key };
    this.#plan = plan;
    this.#options = { abortSignal };
  }

  async send(reader: PartReader): Promise<void> {
    const { buffers } = this.#plan;
    for (let number = 1, isLast = false; !isLast; number++) {
      const size = this.#plan.partSize(number);
      const buffer = await buffers.take(size);
      let sending: Promise<unknown> = Promise.resolve();
      try {
        this.#checkAlive();
        const body = await reader.fill(buffer.subarray(0, size));
        isLast = await reader.isAtEnd();
        this.#checkAlive();
        if (number === 1 && isLast) return await this.#put(body);
        this.#uploadId ??= await this.#begin();
        sending = this.#sendPart(number, body);
      } finally {
        sending
          .catch((error: unknown) => {
            this.#failure ??= { error };
          })
          .finally(() => buffers.giveBack(buffer));
      }
    }
    const MultipartUpload = { Parts: await Promise.all(this.#parts) };
    this.#checkAlive();
    const complete = new CompleteMultipartUploadCommand({ ...this.#object, UploadId: this.#uploadId, MultipartUpload });
    await this.#bucket.client.send(complete, this.#options);
  }

  /** Never throws: the first error is the one to report, and `Filestore.remove` aborts what is left. */
  async abandon(): Promise<void> {
    await Promise.allSettled(this.#parts);
    if (this.#uploadId === undefined) return;
    const deadline = this.#plan.signal?.aborted ? AbortSignal.timeout(GRACE_MS) : undefined;
    await abortUpload(this.#bucket, this.#object.Key, this.#uploadId, deadline).catch(() => {});
  }

  #checkAlive(): void {
    this.#plan.signal?.throwIfAborted();
    if (this.#failure) throw this.#failure.error;
  }

  #newObject() {
    return { ...this.#object, ...newObject(this.#plan.serverSideEncryption) };
  }

  async #put(body: Buffer): Promise<void> {
    const command = new PutObjectCommand({ ...this.#newObject(), Body: body });
    await sendOften(this.#bucket.client, command, this.#options.abortSignal);
  }

  async #begin(): Promise<string | undefined> {
    const begun = await this.#bucket.client.send(new CreateMultipartUploadCommand(this.#newObject()), this.#options);
    this.#uploadId = begun.UploadId;
    // An attempt whose answer was lost has begun an upload too.
    if ((begun.$metadata.attempts ?? 1) > 1) {
      const { Key } = this.#object;
      for (const id of (await unfinishedUploads(this.#bucket, Key)).get(Key) ?? []) {
        if (id !== begun.UploadId) await abortUpload(this.#bucket, Key, id);
      }
    }
    return begun.UploadId;
  }

  #sendPart(PartNumber: number, Body: Buffer): Promise<CompletedPart> {
    const command = new UploadPartCommand({ ...this.#object, UploadId: this.#uploadId, PartNumber, Body });
    const part = this.#bucket.client.send(command, this.#options).then(({ ETag }) => ({ PartNumber, ETag }));
    this.#parts.push(part);
    return part;
  }
}
