import { describe, expect, test } from 'vitest';
import { RefusalError } from '#errors';
import { errorOf, load } from './config-files.js';

const STORE = 'com.openexchange.filestore.s3.main';
const CLIENT = 'com.openexchange.filestore.s3client.shared';
const OWN = `${STORE}.bucketName=ox-files\n${STORE}.accessKey=own\n${STORE}.secretKey=hunter2\n`;
const SHARED = `${CLIENT}.accessKey=shared\n${CLIENT}.secretKey=hunter2\n`;

const s3Address = async (text, uri = 's3://main', name = '7_ctx_store') =>
  (await load({ 'filestore-s3.properties': text })).filestoreAddress(uri, name);
const settings = async (text) => (await s3Address(text)).settings;

describe('local stores', () => {
  test.each([
    ['file:/var/ox', '/var/ox/7_ctx_store'],
    ['file:///var/ox/', '/var/ox/7_ctx_store'],
    ['/var/ox', '/var/ox/7_ctx_store'],
    ['file:/var/ox%20f%C3%BCr+all', '/var/ox für+all/7_ctx_store'],
  ])('%s holds %s', async (uri, directory) => {
    expect((await load()).filestoreAddress(uri, '7_ctx_store')).toEqual({ scheme: 'file', directory });
  });

  test.each([
    ['file:/var/ox', '/mnt/a/7_ctx_store'],
    ['file:/var/ox/1', '/mnt/a/1/7_ctx_store'],
    ['file:/var/ox/2', '/mnt/b/7_ctx_store'],
    ['file:/var/oxen', '/var/oxen/7_ctx_store'],
  ])('the longest override of whole segments moves %s to %s', async (uri, directory) => {
    const configuration = await load({}, { filestorePaths: { '/var/ox/': '/mnt/a', 'file:/var/ox/2': '/mnt/b/' } });
    expect(configuration.filestoreAddress(uri, '7_ctx_store').directory).toBe(directory);
  });

  test('an override from a relative path is refused', async () => {
    await expect(load({}, { filestorePaths: { ox: '/mnt' } })).rejects.toMatchObject({
      code: 'invalid-filestore-path',
    });
  });
});

test.each([
  ['sproxyd://main', '7_ctx_store', 'unsupported-filestore', '"sproxyd"'],
  ['swift://ox:hunter2@swift.example', '7_ctx_store', 'unsupported-filestore', 'swift://swift.example'],
  ['file://host/var/ox', '7_ctx_store', 'invalid-filestore-uri', 'file://host/var/ox'],
  ['var/ox', '7_ctx_store', 'invalid-filestore-uri', 'var/ox'],
  ['s3://main/path', '7_ctx_store', 'invalid-filestore-uri', 's3://main/path'],
  ['file:/var/ox', '../7_ctx_store', 'location-outside-filestore', '../7_ctx_store'],
  ['file:/var/ox', '/etc', 'location-outside-filestore', '/etc'],
  ['file:/var/ox', '', 'location-outside-filestore', '""'],
  ['s3://main', '..', 'location-outside-filestore', '".."'],
])('%s with the store %j is refused as %s', async (uri, name, code, named) => {
  const error = await errorOf(() => s3Address(OWN, uri, name));
  expect(error).toBeInstanceOf(RefusalError);
  expect(error).toMatchObject({ code, message: expect.stringContaining(named) });
});

describe('S3 stores', () => {
  test.each([
    ['7_ctx_store', '7ctxstore'],
    ['7_ctx_3_user_store', '7ctx3userstore'],
    ['my store_(ä1)', 'mystore_(1)'],
  ])('%s has the prefix %s', async (name, prefix) => {
    expect((await s3Address(OWN, 's3://main/', name)).prefix).toBe(prefix);
  });

  test("what is not set has OX's default", async () => {
    expect(await settings(OWN)).toEqual({
      bucket: 'ox-files',
      region: 'us-east-1',
      pathStyle: true,
      credentials: { accessKeyId: 'own', secretAccessKey: 'hunter2' },
      serverSideEncryption: false,
      partSize: 5_242_880,
      connectTimeoutMs: 10_000,
      stallTimeoutMs: 50_000,
      maxConnections: 50,
      maxRetries: 3,
    });
  });

  test('a client that claims the bucket supplies every setting', async () => {
    const keys = [
      'buckets=other, ox-fil?s*',
      'pathStyleAccess=FALSE',
      'chunkSize=7.5mb',
      'readTimeout=900',
      'maxRetries=0',
    ];
    const text = `${OWN}${STORE}.encryption=rsa\n${SHARED}${keys.map((key) => `${CLIENT}.${key}`).join('\n')}`;
    expect(await settings(text)).toMatchObject({
      bucket: 'ox-files',
      credentials: { accessKeyId: 'shared' },
      pathStyle: false,
      partSize: 7_864_320,
      stallTimeoutMs: 900,
      maxRetries: 0,
    });
  });

  test('a pattern must match the whole name', async () => {
    expect((await settings(`${OWN}${SHARED}${CLIENT}.buckets=ox, ox.files`)).credentials.accessKeyId).toBe('own');
  });

  test('without bucketName the ID is the bucket, but only of a client', async () => {
    expect((await settings(`${SHARED}${CLIENT}.buckets=*`)).bucket).toBe('main');
    await expect(settings(`${STORE}.accessKey=own`)).rejects.toThrow(`has no ${STORE}.bucketName`);
  });

  test.each([
    ['', undefined, 'eu-north-1'],
    ['s3.amazonaws.com', undefined, 'us-east-1'],
    ['s3-eu-west-1.amazonaws.com', 'https://s3-eu-west-1.amazonaws.com', 'eu-west-1'],
    ['s3.eu-central-2.storage.example', 'https://s3.eu-central-2.storage.example', 'eu-central-2'],
    ['http://s3.example.com:7480/', 'http://s3.example.com:7480', 'us-east-1'],
  ])('the endpoint %j is %s in %s', async (text, endpoint, region) => {
    const found = await settings(`${OWN}${STORE}.region=eu-north-1\n${STORE}.endpoint=${text}`);
    expect([found.endpoint, found.region]).toEqual([endpoint, region]);
  });

  test('the region that is set beside an endpoint is there to fall back on', async () => {
    const found = await settings(`${OWN}${STORE}.region=fr-par\n${STORE}.endpoint=s3.example.com`);
    expect([found.region, found.otherRegion]).toEqual(['us-east-1', 'fr-par']);
  });

  test('iam needs no keys', async () => {
    expect(await settings(`${STORE}.bucketName=ox-files\n${STORE}.credentialsSource=IAM`)).not.toHaveProperty(
      'credentials',
    );
  });

  test.each([
    ['sse-s3', true],
    ['none+sse-s3', false],
  ])('encryption=%s asks the server to encrypt: %s', async (value, expected) => {
    expect((await settings(`${OWN}${STORE}.encryption=${value}`)).serverSideEncryption).toBe(expected);
  });

  test.each([
    ['rsa', 'client-side-encryption'],
    ['sse-s3+rsa', 'client-side-encryption'],
    ['kms', 'unsupported-encryption'],
  ])('encryption=%s is refused', async (value, code) => {
    const error = await errorOf(() => settings(`${OWN}${STORE}.encryption=${value}`));
    expect(error).toBeInstanceOf(RefusalError);
    expect(error).toMatchObject({ code, message: expect.stringContaining('s3://main') });
  });

  test.each([
    [`${OWN}${STORE}.secretKey=`, 'secretKey is not set'],
    [`${OWN}${STORE}.bucketName="ox-files"`, 'bucketName has quotes'],
    [`${OWN}${STORE}.chunkSize=5 bananas`, 'chunkSize is not a size'],
    [`${OWN}${STORE}.endpoint=http://own:hunter2@s3.example`, 'endpoint is neither'],
    [`\uFEFF${STORE}.endpoint=s3.example\n${OWN}`, 'endpoint follows a byte-order mark'],
  ])('a bad setting is named by its key (%#)', async (text, message) => {
    const error = await errorOf(() => settings(text));
    expect(error.message).toContain(`${STORE}.${message}`);
    expect(error.message).not.toContain('hunter2');
  });
});
