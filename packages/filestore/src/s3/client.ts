import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import type { S3Settings } from '../filestore.js';
import { Region } from './region.js';

export type ConnectionSettings = Pick<
  S3Settings,
  'connectTimeoutMs' | 'stallTimeoutMs' | 'maxConnections' | 'maxRetries' | 'otherRegion'
>;

/** A client, and the bucket that it is used for. */
export interface Bucket {
  readonly client: S3Client;
  readonly name: string;
  readonly maxRetries: number;
}

/** For the parallel parts of large files: waiting for a connection would count against the connect timeout. */
const SPARE_CONNECTIONS = 8;

const silent = { debug() {}, info() {}, warn() {}, error() {} };

export function createClient(
  config: S3ClientConfig & { readonly region?: string | undefined },
  settings: ConnectionSettings,
): S3Client {
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const agent = { keepAlive: true, maxSockets: settings.maxConnections + SPARE_CONNECTIONS };
  const region = config.region === undefined ? undefined : new Region(config.region, settings.otherRegion);
  const client = new S3Client({
    ...config,
    region: region && (async () => region.current),
    maxAttempts: settings.maxRetries + 1,
    // Ceph rejects the SDK's default checksums. The signature covers each body's SHA-256, which the server checks.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    // For `Expect: 100-continue` the SDK opens a new connection each time, outside the pool.
    expectContinueHeader: false,
    requestHandler: {
      connectionTimeout: settings.connectTimeoutMs,
      socketTimeout: settings.stallTimeoutMs,
      httpAgent: agent,
      httpsAgent: agent,
      logger: silent,
    },
  });
  region?.follow(client);
  return client;
}
