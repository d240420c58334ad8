import { createHash } from 'node:crypto';
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { onCleanup } from '../../../test/support/cleanup.js';
import { startS3Proxy } from '../../../test/support/s3-proxy.js';
import { type S3Server, startS3Server } from '../../../test/support/s3-server.js';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { compareFiles, copyFile, openFilestore } from '../src/index.js';
import { contentOf, MIB, noise } from './contract.js';

let server: S3Server;
beforeAll(async () => {
  server = await startS3Server();
});

/** An original with this content, and the transfer to a store of the other sort. */
async function between(fromSort, toSort, content) {
  const proxy = await startS3Proxy(server.endpoint);
  const open = async (sort) => {
    const address =
      sort === 'local'
        ? { scheme: 'file', directory: join(tempDirectory(), '1_ctx_store') }
        : {
            scheme: 's3',
            prefix: '1ctxstore',
            settings: (await server.bucket()).settings({ endpoint: proxy.endpoint }),
          };
    const filestore = await openFilestore(address);
    onCleanup(() => filestore.close());
    return filestore;
  };
  const from = { filestore: await open(fromSort), location: 'original' };
  const to = { filestore: await open(toSort), location: 'copy' };
  await from.filestore.write(from.location, contentOf(content));
  proxy.requests.length = 0;
  const steps = [];
  const transfer = { from, to, size: content.length, wantsMd5: true, onBytes: (bytes) => steps.push(bytes) };
  return { proxy, from, to, steps, transfer };
}

describe.each([
  ['local', 'local'],
  ['local', 's3'],
  ['s3', 'local'],
  ['s3', 's3'],
])('from %s to %s', (fromSort, toSort) => {
  test.each([0, 3, 3 * MIB + 1])('%i bytes arrive, with their MD5, their stamp and exact progress', async (size) => {
    const content = noise(size);
    const { to, steps, transfer } = await between(fromSort, toSort, content);
    const { md5, stamp } = await copyFile(transfer);
    expect((await buffer(to.filestore.read('copy'))).equals(content)).toBe(true);
    expect(md5).toBe(createHash('md5').update(content).digest('hex'));
    expect(await to.filestore.states(['copy'])).toEqual([{ size, stamp }]);
    expect(steps.reduce((sum, bytes) => sum + bytes, 0)).toBe(size);
    if (size > MIB) expect(steps.length).toBeGreaterThan(3);
  });

  test.each([3, MIB])('an original that has grown from %i bytes is an error', async (size) => {
    const { transfer } = await between(fromSort, toSort, noise(size + 1));
    await expect(copyFile({ ...transfer, size })).rejects.toMatchObject({ code: 'file-size-changed' });
  });

  test.each([3, MIB])('a store that alters the last of %i bytes is found out', async (size) => {
    const content = noise(size);
    const { to, transfer } = await between(fromSort, toSort, content);
    const altered = Buffer.concat([content.subarray(0, -1), Buffer.from([content.at(-1) ^ 1])]);
    const write = to.filestore.write.bind(to.filestore);
    to.filestore.write = async (location, given) => {
      await buffer(given.open());
      await write(location, contentOf(altered));
    };
    to.filestore.copyWithin = async () => write('copy', contentOf(altered)).then(() => true);
    await expect(copyFile(transfer)).rejects.toMatchObject({ code: 'file-copy-differs' });
  });

  test.each([-1, 1])('a copy with %i bytes more is not equal', async (more) => {
    const content = noise(MIB + 1);
    const { to, transfer } = await between(fromSort, toSort, content.subarray(0, MIB));
    await to.filestore.write('copy', contentOf(content.subarray(0, MIB + more)));
    expect(await compareFiles(transfer)).toMatchObject({ isEqual: false });
  });
});

test("the kernel's copy gets the mode of the target's store, not that of the original", async () => {
  const { from, to, transfer } = await between('local', 'local', noise(MIB));
  chmodSync(join(from.filestore.name, 'original'), 0o755);
  chmodSync(join(to.filestore.name, '..'), 0o750);
  expect(await to.filestore.copyWithin(transfer)).toBe(process.platform === 'linux');
  expect(statSync(join(to.filestore.name, 'copy')).mode & 0o777).toBe(0o640);
});

test('a comparison stops when it is interrupted, and the next one works', async () => {
  const { to, transfer } = await between('local', 'local', noise(8 * MIB));
  await copyFile(transfer);
  const stop = new AbortController();
  const onBytes = () => stop.abort(new Error('Stop.'));
  await expect(compareFiles({ ...transfer, signal: stop.signal, onBytes })).rejects.toThrow('Stop.');
  expect(await compareFiles(transfer)).toMatchObject({ isEqual: true });
  writeFileSync(join(to.filestore.name, 'copy'), 'yy', { flag: 'r+' });
  expect(await compareFiles(transfer)).toMatchObject({ isEqual: false });
});

test('an S3 server copies by itself, and where it may not, the bytes are sent', async () => {
  const uploads = (proxy) =>
    proxy.requests.filter(({ method }) => method === 'PUT').map(({ headers }) => 'x-amz-copy-source' in headers);
  const { proxy, to, transfer } = await between('s3', 's3', noise(MIB));
  await copyFile(transfer);
  expect(uploads(proxy)).toEqual([true]);
  proxy.fault = ({ headers }) => (headers['x-amz-copy-source'] ? { status: 403, code: 'AccessDenied' } : undefined);
  for (const location of ['second', 'third']) await copyFile({ ...transfer, to: { ...to, location } });
  expect(uploads(proxy)).toEqual([true, true, false, false]);
});

// The built-in server cannot copy a part. `npm run test:ceph` runs this.
test.runIf(process.env.USERCOPY_TEST_S3)('an S3 server copies a very large object in parts', async () => {
  const { proxy, transfer, steps } = await between('s3', 's3', noise(128 * MIB + 5));
  expect(await copyFile(transfer)).toMatchObject({ isEqual: true });
  expect(
    proxy.requests.filter(({ method }) => method === 'PUT').map(({ headers }) => headers['x-amz-copy-source-range']),
  ).toEqual([`bytes=0-${128 * MIB - 1}`, `bytes=${128 * MIB}-${128 * MIB + 4}`]);
  expect(steps.reduce((sum, bytes) => sum + bytes, 0)).toBe(transfer.size);
});
