import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { beforeAll, expect, test, vi } from 'vitest';
import { onCleanup } from '../../../test/support/cleanup.js';
import { startS3Server } from '../../../test/support/s3-server.js';
import { sendOften } from '../src/s3/send-often.js';

let [server, bucket] = [];
beforeAll(async () => {
  server = await startS3Server();
  bucket = await server.bucket();
  for (const key of ['one', 'two']) await bucket.put(key, Buffer.from(`file ${key}`));
});

/** Reads both objects, and gives how often `client.send` had to do it. */
async function readBoth(firstChain) {
  const { endpoint, credentials } = server;
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  onCleanup(() => client.destroy());
  const send = vi.spyOn(client, 'send');
  for (const Key of ['one', 'two']) {
    const command = new GetObjectCommand({ Bucket: bucket.name, Key });
    if (firstChain && Key === 'one') vi.spyOn(command, 'resolveMiddleware').mockImplementationOnce(firstChain);
    expect(await (await sendOften(client, command, undefined)).Body.transformToString()).toBe(`file ${Key}`);
  }
  return send.mock.calls.length;
}

test('this version of the SDK lets one chain serve many requests', async () => {
  expect(await readBoth()).toBe(0);
});

test.each([
  ['throws', () => JSON.parse('')],
  ['gives no function', () => ({})],
  ['gives a chain that answers in another form', () => async () => ({ result: {} })],
])('an SDK that %s sends the requests itself', async (_, firstChain) => {
  expect(await readBoth(firstChain)).toBe(2);
});
