import { randomBytes } from 'node:crypto';
import {
  AbortMultipartUploadCommand,
  CreateBucketCommand,
  DeleteBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import pMap from 'p-map';
import type { S3Settings } from '#filestore';
import { createClient } from '../../packages/filestore/src/s3/client.js';
import { unlessNotFound } from '../../packages/filestore/src/s3/s3-errors.js';
import { onCleanup } from './cleanup.js';

type Credentials = NonNullable<S3Settings['credentials']>;

export interface PropertyChoices {
  /** `client` is the `s3client.<id>.*` style, and the default. `filestore` is `s3.<id>.*`. */
  readonly style?: 'client' | 'filestore';
  /** Further or other keys, such as `encryption`, or the `endpoint` of a proxy. */
  readonly set?: Readonly<Record<string, string | number>>;
}

/**
 * Starts an S3 server in this process, on loopback, until cleanup. With `USERCOPY_TEST_S3=http://key:secret@host:port`
 * that server is used instead, unless `builtIn` is set. The built-in one checks no signature and takes 11 MiB a request.
 */
export async function startS3Server({ builtIn = false } = {}): Promise<S3Server> {
  const given = builtIn ? undefined : process.env.USERCOPY_TEST_S3;
  if (!given)
    return new S3Server(await startBuiltIn(), { accessKeyId: 'usercopy', secretAccessKey: 'usercopy-secret' });
  const { origin, username, password } = new URL(given);
  return new S3Server(origin, {
    accessKeyId: decodeURIComponent(username),
    secretAccessKey: decodeURIComponent(password),
  });
}

export class S3Server {
  readonly endpoint: string;
  readonly credentials: Credentials;
  readonly client: S3Client;

  constructor(endpoint: string, credentials: Credentials) {
    this.endpoint = endpoint;
    this.credentials = credentials;
    const config = { endpoint, credentials: { ...credentials }, region: 'us-east-1', forcePathStyle: true };
    this.client = createClient(config, CONNECTION);
    onCleanup(() => this.client.destroy());
  }

  /** A bucket with a new name, emptied and deleted at cleanup. With `create: false`, only the name. */
  async bucket({ create = true } = {}): Promise<TestBucket> {
    const bucket = new TestBucket(this, `usercopy-${randomBytes(6).toString('hex')}`);
    if (create) await this.client.send(new CreateBucketCommand({ Bucket: bucket.name }));
    onCleanup(() => unlessNotFound(bucket.delete()));
    return bucket;
  }
}

const CONNECTION = { connectTimeoutMs: 10_000, stallTimeoutMs: 50_000, maxConnections: 50, maxRetries: 3 };

export class TestBucket {
  readonly server: S3Server;
  readonly name: string;

  constructor(server: S3Server, name: string) {
    this.server = server;
    this.name = name;
  }

  /** For `openFilestore`. */
  settings(changes: Partial<S3Settings> = {}): S3Settings {
    const { endpoint, credentials } = this.server;
    const own = { bucket: this.name, endpoint, credentials, region: 'us-east-1', pathStyle: true };
    return { ...own, ...CONNECTION, serverSideEncryption: false, partSize: 5 * 1024 * 1024, ...changes };
  }

  /** The text of a properties file that makes `s3://<filestoreId>` this bucket. */
  oxProperties(filestoreId: string, { style = 'client', set }: PropertyChoices = {}): string {
    const { endpoint, credentials } = this.server;
    const prefix = `com.openexchange.filestore.${style === 'client' ? 's3client' : 's3'}.${filestoreId}`;
    const keys = {
      ...(style === 'client' && { buckets: this.name }),
      endpoint,
      accessKey: credentials.accessKeyId,
      secretKey: credentials.secretAccessKey,
      ...set,
    };
    const lines = Object.entries(keys).map(([key, value]) => `${prefix}.${key}=${value}\n`);
    return `com.openexchange.filestore.s3.${filestoreId}.bucketName=${this.name}\n${lines.join('')}`;
  }

  /** The environment in which `s3://<name>/key` names an archive in this bucket. */
  awsEnvironment(endpoint = this.server.endpoint): Record<string, string> {
    return {
      AWS_ENDPOINT_URL_S3: endpoint,
      AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
      AWS_REGION: 'us-east-1',
      AWS_ACCESS_KEY_ID: this.server.credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: this.server.credentials.secretAccessKey,
      AWS_SESSION_TOKEN: '',
      AWS_PROFILE: '',
      AWS_CONFIG_FILE: '/dev/null',
      AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
      AWS_EC2_METADATA_DISABLED: 'true',
    };
  }

  async put(key: string, body: Buffer | string, metadata?: Record<string, string>): Promise<void> {
    const object = { Bucket: this.name, Key: key, ContentType: 'application/octet-stream', Metadata: metadata };
    await this.server.client.send(new PutObjectCommand({ ...object, Body: Buffer.from(body) }));
  }

  async get(key: string): Promise<Buffer> {
    const { Body } = await this.server.client.send(new GetObjectCommand({ Bucket: this.name, Key: key }));
    return Buffer.from((await Body?.transformToByteArray()) ?? []);
  }

  /** The size of every object, by key. */
  async sizes(): Promise<Record<string, number>> {
    const sizes: Record<string, number> = {};
    for await (const page of paginateListObjectsV2({ client: this.server.client }, { Bucket: this.name })) {
      for (const { Key = '', Size = 0 } of page.Contents ?? []) sizes[Key] = Size;
    }
    return sizes;
  }

  /** The keys of the multipart uploads that were neither completed nor aborted. */
  async unfinishedUploads(): Promise<string[]> {
    return (await this.#uploads()).map(({ Key = '' }) => Key);
  }

  async delete(): Promise<void> {
    const { client } = this.server;
    const Bucket = this.name;
    for (const { Key, UploadId } of await this.#uploads()) {
      await client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId }));
    }
    const keys = Object.keys(await this.sizes());
    await pMap(keys, (Key) => client.send(new DeleteObjectCommand({ Bucket, Key })), { concurrency: 16 });
    await client.send(new DeleteBucketCommand({ Bucket }));
  }

  async #uploads() {
    return (await this.server.client.send(new ListMultipartUploadsCommand({ Bucket: this.name }))).Uploads ?? [];
  }
}

/** fauxqs, with the one call added that it lacks: ListMultipartUploads. */
async function startBuiltIn(): Promise<string> {
  const { buildApp } = await import('fauxqs');
  const app = buildApp({ logger: false });
  const uploads = new Map<string, { readonly bucket: string; readonly key: string }>();
  const parse = (path: string) => {
    const { pathname, searchParams: query } = new URL(path, 'http://127.0.0.1');
    const [, bucket = '', ...key] = decodeURIComponent(pathname).split('/');
    return { bucket, key: key.join('/'), query };
  };
  app.addHook('onSend', async (request, reply, payload) => {
    const { bucket, key, query } = parse(request.url);
    if (reply.statusCode >= 300) return payload;
    if (request.method !== 'PUT') uploads.delete(query.get('uploadId') ?? '');
    if (!query.has('uploads')) return payload;
    if (request.method === 'POST') {
      uploads.set(/<UploadId>(.*)<\/UploadId>/.exec(String(payload))?.[1] ?? '', { bucket, key });
      return payload;
    }
    const listed = [...uploads]
      .filter(([, upload]) => upload.bucket === bucket && upload.key.startsWith(query.get('prefix') ?? ''))
      .map(
        ([id, upload]) =>
          `<Upload><Key>${upload.key.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</Key><UploadId>${id}</UploadId></Upload>`,
      );
    return `<ListMultipartUploadsResult>${listed.join('')}</ListMultipartUploadsResult>`;
  });
  onCleanup(() => app.close());
  return app.listen({ host: '127.0.0.1', port: 0 });
}
