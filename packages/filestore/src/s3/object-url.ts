import { PassThrough, type Writable } from 'node:stream';
import { HeadObjectCommand } from '@aws-sdk/client-s3';
import { UsageError } from '#errors';
import { bucketExists } from './bucket-creation.js';
import { type Bucket, type ConnectionSettings, createClient } from './client.js';
import { download } from './download.js';
import { PartBuffers } from './part-buffers.js';
import { explainS3Error, statusOf, unlessNotFound } from './s3-errors.js';
import { upload } from './upload.js';

export interface UploadOptions {
  readonly force?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

const MIB = 1024 * 1024;
const UPLOAD_MEMORY = 24 * MIB;
const CONNECTION: ConnectionSettings = {
  connectTimeoutMs: 10_000,
  stallTimeoutMs: 50_000,
  maxConnections: 8,
  maxRetries: 4,
};

/** The length is unknown and S3 takes 10,000 parts, so they double every 1,000: enough for its largest object. */
const partSize = (number: number) => 5 * MIB * 2 ** Math.floor((number - 1) / 1000);

export async function* downloadFromUrl(url: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const { bucket, key } = await connect(url);
  try {
    yield* download(bucket, key, signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (statusOf(error) !== 404) throw explainS3Error(error, `read ${url}`);
    throw new UsageError('no-such-object', `${url} does not exist. Check the bucket, the key and AWS_ENDPOINT_URL.`);
  } finally {
    bucket.client.destroy();
  }
}

export async function uploadToUrl<T>(
  url: string,
  { force, signal }: UploadOptions,
  produce: (sink: Writable) => Promise<T>,
): Promise<T> {
  const { bucket, key } = await connect(url);
  const explain = (error: unknown) => (signal?.aborted ? signal.reason : explainS3Error(error, `write ${url}`));
  const checkFree = async () => {
    if (force) return;
    const head = bucket.client.send(new HeadObjectCommand({ Bucket: bucket.name, Key: key }), { abortSignal: signal });
    if (await unlessNotFound(head))
      throw new UsageError('output-exists', `${url} exists already. Choose another key, or replace it with --force.`);
  };
  try {
    try {
      await checkFree();
      // Credentials may be good for a prefix alone, so only a clear "no such bucket" counts.
      if (!(await bucketExists(bucket, signal).catch(() => true))) {
        throw new UsageError(
          'no-such-bucket',
          `The bucket of ${url} does not exist. Create it, or check AWS_ENDPOINT_URL.`,
        );
      }
    } catch (error) {
      throw explain(error);
    }

    const sink = new PassThrough({ highWaterMark: MIB, signal }).on('error', () => {});
    /** Whichever side fails first is the cause: the other fails because the sink is destroyed. */
    let failure: { readonly error: unknown } | undefined;
    const fail = (error: unknown) => {
      failure ??= { error };
      sink.destroy(failure.error as Error);
    };
    const producing = (async () => produce(sink))();
    producing.then(() => sink.writableEnded || sink.end(), fail);
    async function* chunks(): AsyncGenerator<Buffer> {
      yield* sink.iterator({ destroyOnReturn: false });
      await producing;
      await checkFree();
    }
    const plan = { partSize, buffers: new PartBuffers(UPLOAD_MEMORY), serverSideEncryption: false, signal };
    try {
      await upload(bucket, key, chunks(), plan);
    } catch (error) {
      fail(explain(error));
      await Promise.allSettled([producing]);
      throw failure?.error;
    }
    return await producing;
  } finally {
    bucket.client.destroy();
  }
}

/** The key is taken as it stands, without percent escapes, as the AWS command line takes it. */
async function connect(url: string): Promise<{ readonly bucket: Bucket; readonly key: string }> {
  const [, name, key] = /^s3:\/\/([\w.-]+)\/(.*[^/])$/is.exec(url) ?? [];
  if (!name || !key)
    throw new UsageError(
      'invalid-s3-url',
      'An S3 address must have the form s3://bucket/key, with no credentials in it.',
    );
  // The SDK tells what the environment and the profile say only through a client.
  const probe = createClient(
    { region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || undefined },
    CONNECTION,
  );
  const region = await probe.config.region().catch(() => 'us-east-1');
  const endpoint = await probe.config.serviceConfiguredEndpoint?.();
  probe.destroy();
  const client = createClient({ region, forcePathStyle: endpoint !== undefined }, CONNECTION);
  return { bucket: { client, name, maxRetries: CONNECTION.maxRetries }, key };
}
