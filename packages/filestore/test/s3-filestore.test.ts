import { getEventListeners } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { CreateMultipartUploadCommand } from '@aws-sdk/client-s3';
import { beforeAll, describe, expect, test } from 'vitest';
import { RefusalError } from '#errors';
import { freePort } from '../../../samples/servers/server-process.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import { startS3Proxy } from '../../../test/support/s3-proxy.js';
import { type S3Server, startS3Server } from '../../../test/support/s3-server.js';
import { openFilestore } from '../src/index.js';
import { contentOf, filestoreContract, MIB, noise, SEED, sha256 } from './contract.js';

let shared: S3Server;
beforeAll(async () => {
  shared = await startS3Server();
});

async function open(changes = {}, { create = true, server = shared } = {}) {
  const bucket = await server.bucket({ create });
  const proxy = await startS3Proxy(server.endpoint);
  const settings = bucket.settings({ endpoint: proxy.endpoint, ...changes });
  const store = await openFilestore({ scheme: 's3', prefix: '1ctxstore', settings });
  onCleanup(() => store.close());
  const stored = async () =>
    [...Object.keys(await bucket.sizes()), ...(await bucket.unfinishedUploads()).map((key) => `unfinished ${key}`)].map(
      (key) => key.replace('1ctxstore/', ''),
    );
  return { bucket, proxy, store, stored };
}

describe('the contract', () => filestoreContract(open));

test('a file is the object <prefix>/<32 hex digits>, the same for a seed in every version', async () => {
  const { bucket, store } = await open();
  await store.write(store.locate(SEED, 300), contentOf('abc'));
  expect(await bucket.sizes()).toEqual({ '1ctxstore/67a31ec7f7724b3aba7783032e5233ee': 3 });
});

describe('a missing bucket', () => {
  test('is created by the first write, and not by the check before it', async () => {
    const { bucket, store, stored } = await open({}, { create: false });
    await store.checkWritable(1);
    await store.remove(['a'], { root: true });
    await expect(bucket.sizes()).rejects.toMatchObject({ name: 'NoSuchBucket' });
    await Promise.all(['a', 'b'].map((location) => store.write(location, contentOf('a'))));
    expect(await stored()).toEqual(['a', 'b']);
  });

  test('gets a policy that the server accepts, with sse-s3', async () => {
    const { proxy, store } = await open({ serverSideEncryption: true }, { create: false });
    proxy.failNext(/^PUT.*1ctxstore/, { status: 400, code: 'ReachedTheObject' });
    await expect(store.write('a', contentOf('a'))).rejects.toThrow('ReachedTheObject');
    expect(proxy.requests.filter(({ url }) => url.includes('?policy'))).toHaveLength(1);
  });

  test('is not taken for missing files', async () => {
    const { store } = await open({}, { create: false });
    await expect(store.sizes(['a'])).rejects.toMatchObject({ code: 's3-bucket-missing' });
    await expect(buffer(store.read('a'))).rejects.toMatchObject({ code: 's3-bucket-missing' });
  });
});

test('with sse-s3 each new object asks for encryption', async () => {
  // Ceph offers sse-s3 only together with a key server.
  const server = await startS3Server({ builtIn: true });
  const { proxy, store } = await open({ serverSideEncryption: true }, { create: false, server });
  await store.write('small', contentOf('a'));
  await store.write('large', contentOf(noise(6 * MIB)));
  const encrypted = proxy.requests.filter(({ headers }) => headers['x-amz-server-side-encryption'] === 'AES256');
  expect(encrypted.map(({ method, url }) => `${method} ${/\w+(?=\?)/.exec(url)}`)).toEqual(['PUT small', 'POST large']);
});

test.each(['x-amz-key', 'x-amz-key-v2'])('an object with the metadata %s is refused as encrypted', async (name) => {
  const { bucket, store } = await open();
  await bucket.put('1ctxstore/sealed', 'ciphertext', { [name]: 'a2V5' });
  for (const call of [() => store.sizes(['sealed']), () => buffer(store.read('sealed'))]) {
    const error = await call().catch((error) => error);
    expect(error).toBeInstanceOf(RefusalError);
    expect(error.message).toContain(`s3://${bucket.name}/1ctxstore/sealed is encrypted on the client side`);
  }
});

test('remove aborts the uploads that a crash left of its files, and no others', async () => {
  const { bucket, store, stored } = await open();
  for (const Key of ['1ctxstore/ours', '1ctxstore/ours', '1ctxstore/theirs']) {
    await shared.client.send(new CreateMultipartUploadCommand({ Bucket: bucket.name, Key }));
  }
  await store.remove(['ours'], { root: false });
  expect(await stored()).toEqual(['unfinished theirs']);
});

test('requests run in parallel up to the size of the pool', async () => {
  const { proxy, store } = await open({ maxConnections: 5 });
  proxy.latencyMs = 100;
  await store.sizes(Array.from({ length: 20 }, (_, index) => `file${index}`));
  expect(proxy.peak).toBe(5);
});

describe('the sizes of many files', () => {
  const names = Array.from({ length: 100 }, (_, index) => `file${index}`);
  const expected = [...names.keys(), undefined];
  async function filled(metadata?: Record<string, string>) {
    const opened = await open();
    await Promise.all(names.map((name, size) => opened.bucket.put(`1ctxstore/${name}`, 'x'.repeat(size), metadata)));
    return opened;
  }

  test('come from one listing, which is not trusted to say that a file is missing', async () => {
    const { proxy, store } = await filled();
    expect(await store.sizes([...names, 'absent'])).toEqual(expected);
    expect(proxy.requests.map(({ method, url }) => `${method} ${/list-type|file\d+|absent/.exec(url)}`).sort()).toEqual(
      ['GET list-type', 'HEAD absent', 'HEAD file0'],
    );
  });

  test('come one by one where listing is denied', async () => {
    const { proxy, store } = await filled();
    proxy.failNext(/list-type/, { status: 403, code: 'AccessDenied' });
    expect(await store.sizes([...names, 'absent'])).toEqual(expected);
  });

  test('follow what the store has written and removed since the listing', async () => {
    const { store } = await filled();
    await store.sizes(Array(100).fill('file0'));
    await store.write('file1', contentOf('longer'));
    await store.remove(['file2'], { root: false });
    expect(await store.sizes(['file1', 'file2', 'file3'])).toEqual([6, undefined, 3]);
  });

  test('still reveal client-side encryption', async () => {
    const { store } = await filled({ 'x-amz-key': 'a2V5' });
    await expect(store.sizes(names)).rejects.toMatchObject({ code: 'client-side-encryption' });
  });
});

test("parallel requests do not crowd the caller's signal with listeners", async () => {
  const { proxy, store } = await open();
  const { signal } = new AbortController();
  const names = Array.from({ length: 20 }, (_, index) => `file${index}`);
  let most = 0;
  proxy.fault = () => {
    most = Math.max(most, getEventListeners(signal, 'abort').length);
    return undefined;
  };
  await Promise.all(names.map((name) => store.write(name, contentOf(name), signal)));
  await store.sizes(names, signal);
  expect(await Promise.all(names.map((name) => text(store.read(name, signal))))).toEqual(names);
  expect(most).toBeLessThanOrEqual(1);
});

test('uploads that wait for the server do not read on into memory', async () => {
  const { proxy, store } = await open();
  const part = noise(5 * MIB);
  let [read, arrived, ahead] = [0, 0, 0];
  proxy.latencyMs = 100;
  proxy.fault = ({ method }) => void (method === 'PUT' && arrived++);
  async function* chunks() {
    ahead = Math.max(ahead, ++read - arrived);
    yield part;
  }
  await Promise.all(
    Array.from({ length: 14 }, (_, index) => store.write(`file${index}`, { size: part.length, open: chunks })),
  );
  expect(ahead).toBeLessThanOrEqual(6);
});

describe('a write survives', () => {
  test.each([
    ['503s', /^PUT/, { status: 503 }, 2, 1000],
    ['a cut connection', /^PUT/, 'cut', 1, 1000],
    ['a stall', /^PUT/, 'stall', 1, 1000],
    ['a lost answer', /^PUT/, 'lose-answer', 1, 1000],
    ['a 503 on a part', /partNumber=2/, { status: 503 }, 1, 6 * MIB],
    ['a stalled part', /partNumber=1/, 'stall', 1, 6 * MIB],
    ['a lost answer to the start of an upload', /^POST.*uploads/, 'lose-answer', 1, 6 * MIB],
    ['a lost answer to the end of an upload', /^POST.*uploadId/, 'lose-answer', 1, 6 * MIB],
    ['an upload that the server forgot', /partNumber=2/, { status: 404, code: 'NoSuchUpload' }, 1, 6 * MIB],
  ])('%s', async (_, pattern, fault, count, size) => {
    const { bucket, proxy, store, stored } = await open({ stallTimeoutMs: 1500 });
    proxy.failNext(pattern, fault, count);
    await store.write('file', contentOf(noise(size)));
    expect(proxy.requests.filter(({ method, url }) => pattern.test(`${method} ${url}`)).length).toBeGreaterThan(count);
    expect(sha256(await bucket.get('1ctxstore/file'))).toBe(sha256(noise(size)));
    expect(await stored()).toEqual(['file']);
  });
});

describe('a read', () => {
  test.each([
    ['503s', { status: 503 }, 2],
    ['a stall before the answer', 'stall', 1],
    ['a stall in the body', { stallAfter: 100_000 }, 1],
    ['a cut before the first byte', { cutAfter: 0 }, 2],
    ['more cuts than retries, as long as it gets on', { cutAfter: 100_000 }, 6],
  ])('survives %s', async (_, fault, count) => {
    const { bucket, proxy, store } = await open({ stallTimeoutMs: 1000 });
    await bucket.put('1ctxstore/file', noise(MIB));
    proxy.failNext(/^GET/, fault, count);
    expect(sha256(await buffer(store.read('file')))).toBe(sha256(noise(MIB)));
    expect(proxy.requests.length).toBeGreaterThan(count);
  });

  test('never joins two versions of an object', async () => {
    const { bucket, proxy, store } = await open();
    await bucket.put('1ctxstore/file', 'the first version');
    proxy.fault = async ({ headers }) =>
      headers.range ? void (await bucket.put('1ctxstore/file', 'THE OTHER VERSION')) : { cutAfter: 5 };
    await expect(text(store.read('file'))).rejects.toMatchObject({ code: 's3-object-changed' });
  });

  test.each(['stall', { stallAfter: 0 }])('gives up on a server that keeps stalling (%j)', async (fault) => {
    const { bucket, proxy, store } = await open({ stallTimeoutMs: 300, maxRetries: 1 });
    await bucket.put('1ctxstore/file', 'abc');
    proxy.fault = () => fault;
    await expect(text(store.read('file'))).rejects.toMatchObject({ code: 's3-stalled' });
    expect(proxy.requests).toHaveLength(2);
  });
});

test('a part that keeps failing ends the write after the retries, and aborts the upload', async () => {
  const { proxy, store, stored } = await open({ maxRetries: 1 });
  proxy.failNext(/partNumber=2/, { status: 503 }, 2);
  await expect(store.write('file', contentOf(noise(11 * MIB)))).rejects.toMatchObject({
    code: 's3-failed',
    message: `Cannot write ${store.name}/file: the S3 server answered 503 SlowDown. Try again when it has recovered.`,
  });
  expect(await stored()).toEqual([]);
});

test('an interruption ends a write to a stalled server', async () => {
  const { proxy, store, stored } = await open({ stallTimeoutMs: 600_000 });
  const [controller, reason] = [new AbortController(), new Error('interrupted')];
  proxy.fault = ({ method }) => {
    if (method !== 'PUT') return undefined;
    controller.abort(reason);
    return 'stall';
  };
  await expect(store.write('file', contentOf(noise(6 * MIB)), controller.signal)).rejects.toBe(reason);
  expect(await stored()).toEqual([]);
});

test('a denial is not taken for a missing file', async () => {
  const { proxy, store } = await open();
  proxy.fault = () => ({ status: 403, code: 'SignatureDoesNotMatch' });
  for (const call of [
    () => store.sizes(['a']),
    () => text(store.read('a')),
    () => store.checkWritable(0),
    () => store.remove(['a'], { root: false }),
  ]) {
    await expect(call()).rejects.toMatchObject({
      code: 's3-access-denied',
      message: expect.not.stringContaining(shared.credentials.secretAccessKey),
    });
  }
});

test('a server that is down is named', async () => {
  const port = await freePort();
  const { store } = await open({ endpoint: `http://127.0.0.1:${port}`, maxRetries: 0 });
  await expect(store.checkWritable(0)).rejects.toMatchObject({
    code: 's3-unreachable',
    message: expect.stringContaining(`ECONNREFUSED 127.0.0.1:${port}`),
  });
});

describe('a server that insists on its region', () => {
  async function openInParis(refusal, settings = {}) {
    const opened = await open(settings, { server: await startS3Server({ builtIn: true }) });
    const refused = ({ headers }) => !headers.authorization?.includes('/fr-par/s3/');
    opened.proxy.fault = (request) => (refused(request) ? refusal : undefined);
    return { ...opened, refusals: () => opened.proxy.requests.filter(refused).length };
  }
  const MALFORMED = { status: 400, code: 'AuthorizationHeaderMalformed' };

  test.each([
    ['a header', { ...MALFORMED, headers: { 'x-amz-bucket-region': 'fr-par' } }, {}],
    ['the body', { ...MALFORMED, body: '<Region>fr-par</Region>' }, {}],
    [
      'the message',
      { ...MALFORMED, body: "<Message>the region 'us-east-1' is wrong; expecting 'fr-par'</Message>" },
      {},
    ],
    ['the setting, after 400', MALFORMED, { otherRegion: 'fr-par' }],
    ['the setting, after 403', { status: 403, code: 'SignatureDoesNotMatch' }, { otherRegion: 'fr-par' }],
  ])('is used with the region from %s', async (_, refusal, settings) => {
    const { bucket, store, refusals } = await openInParis(refusal, settings);
    await bucket.put('1ctxstore/old', 'abc');
    expect(await store.sizes(['old', 'gone', 'old'])).toEqual([3, undefined, 3]);
    const learnt = refusals();
    await store.write('new', contentOf('a'));
    expect(await text(store.read('new'))).toBe('a');
    expect(refusals()).toBe(learnt);
  });

  test('is explained when neither it nor the settings name the region', async () => {
    const { store } = await openInParis(MALFORMED, { otherRegion: 'nl-ams' });
    await expect(store.checkWritable(1)).rejects.toMatchObject({
      code: 's3-wrong-region',
      message: expect.stringContaining("400 AuthorizationHeaderMalformed. It expects another region. Set the store's"),
    });
  });
});
