import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { beforeEach, expect, test, vi } from 'vitest';
import { UsageError } from '#errors';
import { onCleanup } from '../../../test/support/cleanup.js';
import { type S3Proxy, startS3Proxy } from '../../../test/support/s3-proxy.js';
import { startS3Server, type TestBucket } from '../../../test/support/s3-server.js';
import { tempPath } from '../../../test/support/temp-directory.js';
import { downloadObject, uploadObject } from '../src/index.js';
import { MIB, noise, sha256 } from './contract.js';

let bucket: TestBucket;
let proxy: S3Proxy;
let url: string;

beforeEach(async () => {
  const server = await startS3Server();
  bucket = await server.bucket();
  proxy = await startS3Proxy(server.endpoint);
  url = `s3://${bucket.name}/anna.zip`;
  for (const [name, value] of Object.entries(bucket.awsEnvironment(proxy.endpoint))) vi.stubEnv(name, value);
  onCleanup(() => vi.unstubAllEnvs());
});

const writing = (bytes) => (sink) => pipeline(Readable.from([bytes]), sink).then(() => 'result');
const leftovers = async () => [...Object.keys(await bucket.sizes()), ...(await bucket.unfinishedUploads())];

test.each([0, 100, 5 * MIB, 11 * MIB])('%i bytes go up and come down', async (size) => {
  expect(await uploadObject(url, {}, writing(noise(size)))).toBe('result');
  expect(await bucket.sizes()).toEqual({ 'anna.zip': size });
  expect(sha256(await buffer(downloadObject(url)))).toBe(sha256(noise(size)));
});

test('a key is taken literally, and the sink need not be ended', async () => {
  await uploadObject(`s3://${bucket.name}/moves/Jörg 100%+#1?.zip`, {}, async (sink) => void sink.write('abc'));
  expect(await bucket.sizes()).toEqual({ 'moves/Jörg 100%+#1?.zip': 3 });
});

test('an existing key is refused before anything is produced, and replaced with force', async () => {
  await bucket.put('anna.zip', 'old');
  const produce = vi.fn(writing('new'));
  const error = await uploadObject(url, {}, produce).catch((error) => error);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.code).toBe('output-exists');
  expect(produce).not.toHaveBeenCalled();
  await uploadObject(url, { force: true }, produce);
  expect(await text(downloadObject(url))).toBe('new');
});

test('a key that is taken during the upload is not replaced', async () => {
  const produce = (sink) => bucket.put('anna.zip', 'theirs').then(() => writing('ours')(sink));
  await expect(uploadObject(url, {}, produce)).rejects.toMatchObject({ code: 'output-exists' });
  expect(await text(downloadObject(url))).toBe('theirs');
});

test.each([100, 11 * MIB])('a failure after %i bytes and the end of the sink leaves nothing', async (size) => {
  const failure = new Error('a row count differs');
  const produce = async (sink) => {
    await writing(noise(size))(sink);
    await setTimeout(100);
    throw failure;
  };
  await expect(uploadObject(url, {}, produce)).rejects.toBe(failure);
  expect(await leftovers()).toEqual([]);
});

test("the server's failure stops the producer and is the one reported", async () => {
  proxy.failNext(/partNumber=1&/, { status: 403, code: 'AccessDenied' });
  const endless = Readable.from(Array(100_000).fill(noise(MIB)));
  await expect(uploadObject(url, {}, (sink) => pipeline(endless, sink))).rejects.toMatchObject({
    code: 's3-access-denied',
  });
  expect(await leftovers()).toEqual([]);
});

test('an interruption leaves nothing', async () => {
  const [controller, reason] = [new AbortController(), new Error('interrupted')];
  const produce = async (sink) => {
    await promisify(sink.write).call(sink, noise(11 * MIB));
    controller.abort(reason);
  };
  await expect(uploadObject(url, { signal: controller.signal }, produce)).rejects.toBe(reason);
  expect(await leftovers()).toEqual([]);
});

test('a missing object or bucket is a usage error', async () => {
  const absent = await bucket.server.bucket({ create: false });
  await expect(buffer(downloadObject(url))).rejects.toBeInstanceOf(UsageError);
  await expect(buffer(downloadObject(`s3://${absent.name}/a`))).rejects.toBeInstanceOf(UsageError);
  await expect(uploadObject(`s3://${absent.name}/a`, {}, writing('a'))).rejects.toMatchObject({
    code: 'no-such-bucket',
  });
});

test.each(['s3://', 's3://bucket', 's3://bucket/', 's3://bucket/folder/', 's3://key:hunter2@bucket/a'])(
  '%s is no address',
  async (address) => {
    await expect(buffer(downloadObject(address))).rejects.toMatchObject({
      code: 'invalid-s3-url',
      message: expect.not.stringContaining('hunter2'),
    });
  },
);

test('a profile alone can name the server, which is then asked in path style, and stderr stays empty', async () => {
  await bucket.put('anna.zip', 'abc');
  const { accessKeyId, secretAccessKey } = bucket.server.credentials;
  const config = tempPath('config');
  const endpoint = proxy.endpoint.replace('127.0.0.1', 'localhost');
  writeFileSync(
    config,
    `[profile moves]\nendpoint_url = ${endpoint}\naws_access_key_id = ${accessKeyId}\naws_secret_access_key = ${secretAccessKey}\n`,
  );
  const env = {
    AWS_PROFILE: 'moves',
    AWS_CONFIG_FILE: config,
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  const script = `import { downloadObject } from '${new URL('../src/index.ts', import.meta.url)}';
    for await (const chunk of downloadObject('${url}')) process.stdout.write(chunk);`;
  const result = await promisify(execFile)(process.execPath, ['--import=tsx', '--input-type=module', '-e', script], {
    env,
  });
  expect(result).toEqual({ stdout: 'abc', stderr: '' });
  expect(proxy.requests.map(({ url }) => url.split('?')[0])).toEqual([`/${bucket.name}/anna.zip`]);
});
