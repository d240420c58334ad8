import { DeleteObjectCommand, HeadObjectCommand } from '@aws-sdk/client-s3';
import pMap, { pMapSkip } from 'p-map';
import { FailureError } from '#errors';
import { ContentReader } from '../content-reader.js';
import type { Content, Filestore, S3Settings } from '../filestore.js';
import { checkLocation, flatLocation } from '../location.js';
import { missingFileError } from '../store-errors.js';
import { bucketExists, ensureBucket } from './bucket-creation.js';
import { type Bucket, createClient } from './client.js';
import { download } from './download.js';
import { ListedSizes } from './listed-sizes.js';
import { PartBuffers } from './part-buffers.js';
import { explainS3Error, nameOf, refuseEncrypted, unlessNotFound } from './s3-errors.js';
import { sendOften } from './send-often.js';
import { sharedSignal } from './shared-signal.js';
import { abortUpload, unfinishedUploads } from './unfinished-uploads.js';
import { upload } from './upload.js';

const MIB = 1024 * 1024;
const MAX_CONCURRENCY = 32;
const UPLOAD_MEMORY = 32 * MIB;
/** S3's limits on a multipart upload. */
const MIN_PART_SIZE = 5 * MIB;
const MAX_PARTS = 10_000;
/** A larger configured part would only cost memory: the object is the same. */
const MAX_PART_SIZE = 16 * MIB;

/** A store under a key prefix. A stored object is durable, and there are no directories. */
export class S3Filestore implements Filestore {
  readonly name: string;
  readonly concurrency: number;
  readonly #prefix: string;
  readonly #settings: S3Settings;
  readonly #bucket: Bucket;
  readonly #buffers = new PartBuffers(UPLOAD_MEMORY);
  readonly #listed: ListedSizes;
  #bucketReady: Promise<void> | undefined;
  #sawMetadata = false;

  constructor(prefix: string, settings: S3Settings) {
    this.name = `s3://${settings.bucket}/${prefix}`;
    this.concurrency = Math.min(MAX_CONCURRENCY, settings.maxConnections);
    this.#prefix = `${prefix}/`;
    this.#settings = settings;
    const client = createClient(
      {
        endpoint: settings.endpoint,
        region: settings.region,
        forcePathStyle: settings.pathStyle,
        credentials: settings.credentials && { ...settings.credentials },
        // AWS_ENDPOINT_URL and the profile say where archives go, never where OX's files are.
        ignoreConfiguredEndpointUrls: true,
        useFipsEndpoint: false,
        useDualstackEndpoint: false,
      },
      settings,
    );
    this.#bucket = { client, name: settings.bucket, maxRetries: settings.maxRetries };
    this.#listed = new ListedSizes(this.#bucket, this.#prefix);
  }

  async sizes(locations: readonly string[], signal?: AbortSignal): Promise<(number | undefined)[]> {
    await this.#listed.expect(locations.length, signal);
    const sizeOf = (location: string) => this.#size(location, sharedSignal(signal));
    const sizes = await pMap(locations, sizeOf, { concurrency: this.concurrency });
    // HEAD answers the same for a missing bucket as for a missing object.
    if (sizes.length > 0 && sizes.every((size) => size === undefined)) {
      if (!(await this.#attempt(`read ${this.name}`, signal, () => bucketExists(this.#bucket, signal)))) {
        throw new FailureError(
          's3-bucket-missing',
          `The bucket of the filestore ${this.name} does not exist. Check its bucketName and endpoint in OX's configuration.`,
        );
      }
    }
    return sizes;
  }

  async *read(location: string, signal?: AbortSignal): AsyncIterable<Buffer> {
    try {
      yield* download(this.#bucket, this.#key(location), sharedSignal(signal));
    } catch (error) {
      signal?.throwIfAborted();
      if (nameOf(error) === 'NoSuchKey') throw missingFileError(location, this.name);
      throw explainS3Error(error, `read ${this.name}/${location}`);
    }
  }

  /** These are OX's own credentials. */
  accessCheck(): () => undefined {
    return () => undefined;
  }

  /** Tries the endpoint and the credentials. A missing bucket is no obstacle, as the first write creates it. */
  async checkWritable(): Promise<void> {
    await this.#attempt(`use the filestore ${this.name}`, undefined, () => bucketExists(this.#bucket));
  }

  async exists(): Promise<boolean> {
    return true;
  }

  locate(seed: Buffer, index: number): string {
    return flatLocation(seed, index);
  }

  async write(location: string, content: Content, signal?: AbortSignal): Promise<void> {
    const key = this.#key(location);
    this.#listed.take(key);
    const reader = new ContentReader(content, `${this.name}/${location}`);
    const { partSize: configured, serverSideEncryption, maxRetries } = this.#settings;
    const full = Math.max(MIN_PART_SIZE, Math.min(configured, MAX_PART_SIZE), Math.ceil(content.size / MAX_PARTS));
    const partSize = (number: number) => Math.min(full, content.size - (number - 1) * full);
    for (let attempt = 0; ; attempt++) {
      try {
        await this.#ensureBucket(signal);
        return await upload(this.#bucket, key, reader.open(signal), {
          partSize,
          buffers: this.#buffers,
          serverSideEncryption,
          signal,
        });
      } catch (error) {
        if (reader.threw(error)) throw error;
        signal?.throwIfAborted();
        // The server has dropped the upload, or completed it for a request whose answer was lost: start over.
        if (nameOf(error) === 'NoSuchUpload' && attempt < maxRetries) continue;
        throw explainS3Error(error, `write ${this.name}/${location}`);
      }
    }
  }

  async flush(): Promise<void> {}

  async remove(locations: Iterable<string>): Promise<void> {
    await this.#attempt(`remove files from ${this.name}`, undefined, async () => {
      const unfinished = await unfinishedUploads(this.#bucket, this.#prefix);
      const removeOne = async (location: string): Promise<typeof pMapSkip> => {
        const key = this.#key(location);
        this.#listed.take(key);
        for (const id of unfinished.get(key) ?? []) await abortUpload(this.#bucket, key, id);
        // One by one: servers disagree on the checksum that DeleteObjects needs.
        await unlessNotFound(
          this.#bucket.client.send(new DeleteObjectCommand({ Bucket: this.#bucket.name, Key: key })),
        );
        return pMapSkip;
      };
      await pMap(locations, removeOne, { concurrency: this.concurrency });
    });
  }

  close(): void {
    this.#bucket.client.destroy();
  }

  #key(location: string): string {
    checkLocation(location, this.name);
    return this.#prefix + location;
  }

  async #size(location: string, signal?: AbortSignal): Promise<number | undefined> {
    const listed = this.#listed.take(this.#key(location));
    // A listing does not show client-side encryption, so one object is looked at before any is read.
    if (listed !== undefined && this.#sawMetadata) return listed;
    this.#sawMetadata = true;
    const url = `${this.name}/${location}`;
    return this.#attempt(`read ${url}`, signal, async () => {
      const command = new HeadObjectCommand({ Bucket: this.#bucket.name, Key: this.#key(location) });
      const head = await unlessNotFound(sendOften(this.#bucket.client, command, signal));
      refuseEncrypted(head?.Metadata, url);
      if (head && head.ContentLength === undefined) throw new Error('the answer has no Content-Length');
      return head?.ContentLength;
    });
  }

  #ensureBucket(signal?: AbortSignal): Promise<void> {
    this.#bucketReady ??= ensureBucket(this.#bucket, this.#settings, signal).catch((error: unknown) => {
      this.#bucketReady = undefined;
      throw explainS3Error(error, `open or create the bucket of ${this.name}`);
    });
    return this.#bucketReady;
  }

  async #attempt<T>(action: string, signal: AbortSignal | undefined, run: () => Promise<T>): Promise<T> {
    try {
      return await run();
    } catch (error) {
      signal?.throwIfAborted();
      throw explainS3Error(error, action);
    }
  }
}
