import { RefusalError, UsageError } from '#errors';

const FILESTORE_PREFIX = 'com.openexchange.filestore.s3.';
const CLIENT_PREFIX = 'com.openexchange.filestore.s3client.';
const CLIENT_BUCKETS = '.buckets';
const AWS_GLOBAL_ENDPOINT = 's3.amazonaws.com';
const BYTE_ORDER_MARK = '\uFEFF';
const BYTE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

type Properties = ReadonlyMap<string, string>;

/** The settings of `s3://<filestoreId>`: those of the client that claims its bucket, else its own. Nothing is merged. */
export function s3SettingsOf(filestoreId: string, properties: Properties) {
  const own = new Section(`${FILESTORE_PREFIX}${filestoreId}.`, properties);
  const named = own.text('bucketName');
  if (named && !/^[\w.:-]+$/.test(named)) {
    throw own.invalid('bucketName', 'has quotes, spaces or other characters that no bucket name has');
  }
  const bucket = named || (isBucketName(filestoreId) ? filestoreId : undefined);
  const client = bucket === undefined ? undefined : clientOf(bucket, properties);
  if (bucket === undefined || (!client && !named)) {
    throw new UsageError(
      's3-not-configured',
      `The filestore s3://${filestoreId} has no ${own.prefix}bucketName, and no s3client claims it. ` +
        "Give --ox-config a directory that holds OX's filestore-s3.properties, in UTF-8.",
    );
  }
  const section = client ?? own;
  const serverSideEncryption = encryptionOf(section, filestoreId);
  const isIam = section.text('credentialsSource')?.toLowerCase() === 'iam';
  return {
    bucket,
    ...endpointOf(section),
    pathStyle: (section.text('pathStyleAccess') || 'true').toLowerCase() === 'true',
    ...(!isIam && {
      credentials: { accessKeyId: section.required('accessKey'), secretAccessKey: section.required('secretKey') },
    }),
    serverSideEncryption,
    partSize: chunkSizeOf(section),
    connectTimeoutMs: section.count('connectTimeout') || 10_000,
    stallTimeoutMs: section.count('readTimeout') || 50_000,
    maxConnections: section.count('maxConnectionPoolSize') || 50,
    maxRetries: client?.count('maxRetries') ?? 3,
  };
}

/** The properties under one prefix. Messages name keys and never values. */
class Section {
  readonly prefix: string;
  readonly #properties: Properties;

  constructor(prefix: string, properties: Properties) {
    this.prefix = prefix;
    this.#properties = properties;
  }

  text(name: string): string | undefined {
    const value = this.#properties.get(this.prefix + name);
    // Either reading could be the one that is meant, and the wrong one could be another bucket or server.
    if (value === undefined && this.#properties.has(BYTE_ORDER_MARK + this.prefix + name)) {
      throw this.invalid(name, 'follows a byte-order mark at the start of its file, which hides it from OX');
    }
    return value;
  }

  required(name: string): string {
    const value = this.text(name);
    if (!value) throw this.invalid(name, 'is not set');
    return value;
  }

  /** Undefined for what is no number, where OX too takes the default. */
  count(name: string): number | undefined {
    const value = this.text(name) ?? '';
    return /^\+?\d{1,9}$/.test(value) ? Number(value) : undefined;
  }

  invalid(name: string, cause: string): UsageError {
    return new UsageError(
      'invalid-ox-config',
      `${this.prefix}${name} ${cause}. Correct it in OX's configuration directory.`,
    );
  }
}

/** OX leaves open which of several matching clients wins. Here one that names the bucket wins over a wildcard. */
function clientOf(bucket: string, properties: Properties): Section | undefined {
  const clients = [...properties.keys()]
    .map((key) => key.replace(BYTE_ORDER_MARK, ''))
    .filter((key) => key.startsWith(CLIENT_PREFIX) && key.endsWith(CLIENT_BUCKETS) && !key.includes('[clientID]'))
    .sort()
    .map((key) => new Section(`${key.slice(0, -CLIENT_BUCKETS.length)}.`, properties));
  const patternsOf = (client: Section) => client.text('buckets')?.split(/\s*,\s*/) ?? [];
  return (
    clients.find((client) => patternsOf(client).includes(bucket)) ??
    clients.find((client) => patternsOf(client).some((pattern) => matches(pattern, bucket)))
  );
}

function matches(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`).test(name);
}

function isBucketName(name: string): boolean {
  return /^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(name) && !/\.\.|\.-|-\.|^\d+(\.\d+){3}$/.test(name);
}

/**
 * With an `endpoint`, OX ignores `region`, and its shipped file names one that most servers do not have. So the host
 * name tells the region, and the setting is for a server that refuses that one.
 */
function endpointOf(section: Section): { endpoint?: string; region: string; otherRegion?: string | undefined } {
  const text = section.text('endpoint') ?? AWS_GLOBAL_ENDPOINT;
  if (text === '') return { region: section.text('region') || 'us-west-2' };
  const url = URL.parse(text.includes('://') ? text : `https://${text}`);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /[{}]/.test(text)) {
    throw section.invalid('endpoint', 'is neither a host name nor an http or https URL without credentials');
  }
  // Without an endpoint, the client follows AWS to the bucket's region.
  if (url.host === AWS_GLOBAL_ENDPOINT) return { region: 'us-east-1' };
  const region = /(?:^|\.)s3[.-](?:dualstack\.|fips[.-])*([a-z]{2}(?:-[a-z]+)+-\d+)\./.exec(url.hostname)?.[1];
  return {
    endpoint: url.origin + url.pathname.replace(/\/+$/, ''),
    region: region ?? 'us-east-1',
    otherRegion: section.text('region') || undefined,
  };
}

/** Whether uploads ask for server-side encryption. For `none+sse-s3` OX sends no such request either. */
function encryptionOf(section: Section, filestoreId: string): boolean {
  const types = (section.text('encryption') || 'none').split('+').map((type) => type.trim());
  if (types.includes('rsa')) {
    throw new RefusalError(
      'client-side-encryption',
      `The filestore s3://${filestoreId} is encrypted on the client side (${section.prefix}encryption is "rsa"), ` +
        "which usercopy can neither read nor write. Use a store without it: OX's movecontextfilestore moves the files.",
    );
  }
  if (types.some((type) => type !== 'none' && type !== 'sse-s3')) {
    throw new RefusalError(
      'unsupported-encryption',
      `The filestore s3://${filestoreId} has the unknown encryption ${JSON.stringify(types.join('+'))}. ` +
        `usercopy supports "none" and "sse-s3" in ${section.prefix}encryption.`,
    );
  }
  return !types.includes('none');
}

function chunkSizeOf(section: Section): number {
  const [, number, unit] = /^([\d.]+)\s*([a-z]*)$/i.exec(section.text('chunkSize') || '5 MB') ?? [];
  const exponent = BYTE_UNITS.indexOf(unit?.toUpperCase() || 'B');
  if (exponent < 0 || !(Number(number) > 0)) throw section.invalid('chunkSize', 'is not a size such as "5 MB"');
  return Math.floor(Number(number) * 1024 ** exponent);
}
