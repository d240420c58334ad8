import { DeleteObjectCommand, HeadObjectCommand } from '@aws-sdk/client-s3';
import pMap, { pMapSkip } from 'p-map';
import { FailureError } from '#errors';
import { ContentReader } from '../content-reader.js';
import type { Content, FileState, Filestore, S3Settings, Transfer } from '../filestore.js';
import { checkLocation, flatLocation } from '../location.js';
import { missingFileError } from '../store-errors.js';
import { bucketExists, ensureBucket } from './bucket-creation.js';
import { type Bucket, createClient } from './client.js';
import { download } from './download.js';
import { ListedSizes } from './listed-sizes.js';
import { objectState } from './object-state.js';
import { PartBuffers } from './part-buffers.js';
import { explainS3Error, nameOf, refuseEncrypted, statusOf, unlessNotFound } from './s3-errors.js';
import { serverCopy } from './server-copy.js';
import { sharedSignal } from './shared-signal.js';
import { abortUpload, unfinishedUploads } from './unfinished-uploads.js';
import { upload } from './upload.js';

const MIB = 1024 * 1024;
const NOT_IMPLEMENTED = 501;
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
  #listed: ListedSizes;
  readonly #refusedSources = new WeakSet<Filestore>();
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

  refresh(): void {
    this.#listed = new ListedSizes(this.#bucket, this.#prefix);
  }

  async sizes(locations: readonly string[], signal?: AbortSignal): Promise<(number | undefined)[]> {
    return (await this.states(locations, signal)).map((state) => state?.size);
  }

  async states(locations: readonly string[], signal?: AbortSignal): Promise<(FileState | undefined)[]> {
    await this.#listed.expect(locations.length, signal);
    const stateOf = (location: string) => this.#state(location, sharedSignal(signal));
    const states = await pMap(locations, stateOf, { concurrency: this.concurrency });
    // HEAD answers the same for a missing bucket as for a missing object.
    if (states.length > 0 && states.every((state) => state === undefined)) {
      if (!(await this.#attempt(`read ${this.name}`, signal, () => bucketExists(this.#bucket, signal)))) {
        throw new FailureError(
          's3-bucket-missing',
          `The bucket of the filestore ${this.name} does not exist. Check its bucketName and endpoint in OX's configuration.`,
        );
      }
    }
    return states;
  }

  async *read(location: string, signal?: AbortSignal, onOpen?: (state: FileState) => void): AsyncIterable<Buffer> {
    try {
      yield* download(this.#bucket, this.#key(location), sharedSignal(signal), onOpen);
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

  async copyWithin({ from, to, size, signal, onBytes }: Transfer): Promise<boolean> {
    const origin = from.filestore;
    if (!(origin instanceof S3Filestore) || origin.#settings.endpoint !== this.#settings.endpoint) return false;
    if (this.#refusedSources.has(origin)) return false;
    const key = this.#key(to.location);
    const source = `${origin.#bucket.name}/${origin.#key(from.location)}`;
    const { serverSideEncryption } = this.#settings;
    return this.#attempt(`write ${this.name}/${to.location}`, signal, async () => {
      await this.#ensureBucket(signal);
      try {
        await serverCopy(this.#bucket, { source, key, size, serverSideEncryption, signal, onBytes });
        return true;
      } catch (error) {
        // These credentials may not read the other bucket, or the server cannot copy. An ordinary write may still work.
        const status = statusOf(error) ?? 500;
        if (status >= 500 && status !== NOT_IMPLEMENTED) throw error;
        this.#refusedSources.add(origin);
        return false;
      }
    });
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

  async #state(location: string, signal?: AbortSignal): Promise<FileState | undefined> {
    const listed = this.#listed.take(this.#key(location));
    // A listing does not show client-side encryption, so one object is looked at before any is read.
    if (listed !== undefined && this.#sawMetadata) return listed;
    this.#sawMetadata = true;
    const url = `${this.name}/${location}`;
    return this.#attempt(`read ${url}`, signal, async () => {
      const command = new HeadObjectCommand({ Bucket: this.#bucket.name, Key: this.#key(location) });
      const head = await unlessNotFound(this.#bucket.client.send(command, { abortSignal: signal }));
      refuseEncrypted(head?.Metadata, url);
      if (head && head.ContentLength === undefined) throw new Error('the answer has no Content-Length');
      return head && objectState(head.ContentLength ?? 0, head.ETag);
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
