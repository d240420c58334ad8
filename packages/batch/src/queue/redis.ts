import { Redis, type RedisOptions } from 'ioredis';
import { clauseOf, FailureError, UsageError, UsercopyError } from '#errors';

const DEFAULT_PORT = 6379;
const CONNECT_MS = 10_000;
/** Long enough to sit out a restart of Redis. */
const COMMAND_MS = 30_000;
const RECONNECT_MS = 1000;

export interface RedisAddress {
  readonly options: RedisOptions;
  /** For messages: without the credentials. */
  readonly name: string;
}

/** The URL is never repeated in an error: where it is malformed, nobody can tell which part is the password. */
export function redisAddress(text: string): RedisAddress {
  try {
    const { protocol, hostname, port, username, password, pathname, search, hash } = new URL(text);
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^\/?\d*$/.test(pathname) || search || hash)
      throw new TypeError();
    const host = hostname.replace(/^\[|\]$/g, '');
    const options = {
      host,
      port: Number(port || DEFAULT_PORT),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      tls: protocol === 'rediss:' ? {} : undefined,
      connectTimeout: CONNECT_MS,
      retryStrategy: () => RECONNECT_MS,
      maxRetriesPerRequest: null,
    };
    return { options, name: `${hostname}:${options.port}` };
  } catch {
    throw new UsageError(
      'invalid-value',
      '--queue takes redis://[user:password@]host[:port][/database], or rediss:// for TLS. Percent-encode special characters in the password.',
    );
  }
}

/** Passes our own errors on, and explains those of the driver. */
export function queueFailure({ name }: RedisAddress, error: unknown): UsercopyError {
  if (error instanceof UsercopyError) return error;
  const message = `The Redis at ${name} failed: ${clauseOf(error)}. Check the server, and the address and password in --queue.`;
  return new FailureError('queue-unreachable', message);
}

/** The first connection must succeed. Later ones are tried again, and meanwhile each command waits a limited time. */
export async function withRedis<T>(
  address: RedisAddress,
  signal: AbortSignal | undefined,
  use: (redis: Redis) => Promise<T>,
): Promise<T> {
  const redis = new Redis({ ...address.options, lazyConnect: true, commandTimeout: COMMAND_MS });
  let fail: (error: unknown) => void = () => {};
  const timer = setTimeout(() => fail(new Error(`no answer within ${CONNECT_MS / 1000} s`)), CONNECT_MS);
  const abort = () => fail(signal?.reason);
  try {
    signal?.throwIfAborted();
    await new Promise((resolve, reject) => {
      fail = (error) => reject(queueFailure(address, error));
      signal?.addEventListener('abort', abort);
      redis.on('error', fail);
      redis.connect().then(resolve, fail);
    });
    return await use(redis);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    redis.disconnect();
  }
}
