// @module-tag slow
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { startCli } from '../support/index.js';
import { startS3Proxy } from '../support/s3-proxy.js';
import { type S3Server, startS3Server } from '../support/s3-server.js';
import { failureOf, type SmallWorld, smallWorld } from './site.js';

let world: SmallWorld;
let server: S3Server;
beforeAll(async () => {
  world = await smallWorld();
  server = await startS3Server();
});

/** A context whose filestore is a bucket behind a proxy. */
async function s3Target() {
  const { installation } = world;
  const target = await world.newTarget();
  const [bucket, proxy] = [await server.bucket(), await startS3Proxy(server.endpoint)];
  const set = { endpoint: proxy.endpoint, maxRetries: 2 };
  writeFileSync(
    join(installation.oxConfig, 'filestore-s3.properties'),
    bucket.oxProperties(`store${target.id}`, { set }),
  );
  await installation.addFilestore(100 + target.id, `s3://store${target.id}`);
  await installation.sql('UPDATE configdb.context SET filestore_id = 100 + cid WHERE cid = ?', [target.id]);
  return { target, bucket, proxy, before: await target.state() };
}

const isAttachment = ({ method, url }: { method: string; url: string }) =>
  method === 'PUT' && !url.includes('userstore');

test('a 503 that passes is retried, and the counters equal the bytes in the bucket', async () => {
  const { target, bucket, proxy } = await s3Target();
  proxy.failNext(/^PUT/, { status: 503 }, 2);
  await target.import(world.archives.percy);
  expect(await target.differences(world.archives.percy, 'percy')).toEqual([]);
  expect(Object.values(await bucket.sizes()).sort((a, b) => a - b)).toEqual([5, 6, 7, 300_000]);
  expect((await target.usage()).map(({ used }) => used)).toEqual([7, 300_011]);
});

test.each([
  ['503 for good', { status: 503 }],
  ['that it is full', { status: 403, code: 'QuotaExceeded' }],
  ['nothing, although it has stored the object', 'lose-answer'],
] as const)('a store that answers %s is left empty', async (_, fault) => {
  const { target, bucket, proxy, before } = await s3Target();
  proxy.fault = (request) => (isAttachment(request) ? fault : undefined);
  expect((await failureOf(target.import(world.archives.percy))).message).toContain(`s3://${bucket.name}`);
  expect(await bucket.sizes()).toEqual({});
  expect(await target.state()).toEqual(before);
});

test('a store that goes down for removals too is cleaned up later', async () => {
  const { target, bucket, proxy, before } = await s3Target();
  let writes = 0;
  proxy.fault = ({ method }) => {
    if (method === 'PUT') writes++;
    return writes > 2 ? { status: 503 } : undefined;
  };
  const error = await failureOf(target.import(world.archives.connie));
  expect(error.code).toBe('import-leftovers');
  expect(error.message).toContain('Run "usercopy cleanup');
  expect(await target.cleanUp()).toMatchObject([{ outcome: 'failed' }]);

  proxy.fault = () => undefined;
  expect(await target.cleanUp()).toMatchObject([{ outcome: 'rolled-back' }]);
  expect(await bucket.sizes()).toEqual({});
  expect(await target.state()).toEqual(before);
});

test.each([
  ['SIGINT', 130, []],
  ['SIGTERM', 143, []],
  ['SIGKILL', null, ['rolled-back']],
] as const)('%s among the uploads leaves the bucket empty', async (signal, code, cleaned) => {
  const { target, bucket, proxy, before } = await s3Target();
  const { child, result } = startCli(['import', world.archives.percy, '--context', target.id], target.cli);
  proxy.fault = async (request) => {
    if (!isAttachment(request)) return undefined;
    await expect.poll(async () => Object.keys(await bucket.sizes()), { timeout: 60_000 }).toHaveLength(3);
    child.kill(signal);
    return 'stall' as const;
  };
  expect((await result).code).toBe(code);
  expect((await target.cleanUp()).map(({ outcome }) => outcome)).toEqual(cleaned);
  expect(await bucket.sizes()).toEqual({});
  expect(await target.state()).toEqual(before);
});
