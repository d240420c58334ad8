import { expect, test } from 'vitest';
import { decrypt, encryptCbc, encryptGcm } from '../../src/secrets/index.js';

/** `hunter2` under the secret `3@1`, as OX 8.19 stores it. */
const GCM = 'hHPpW4syKoacjx/W$GtGQD5CYc619IQsUz1OfRw==$15360$2$1$9VsRF/sq8sQW1SST7rspcAnnlvzftZ4=';

test.each([
  ['3@1', 'O5lzduxB62OKipj7TGHd4A=='],
  ['17@42', 'B+qzJesWK5qv9sA9Sy6p7Q=='],
])("the cipher of 7.10 gives OX's value under %s", async (secret, stored) => {
  expect(encryptCbc('hunter2', secret)).toBe(stored);
  expect(await decrypt(stored, secret)).toEqual({ text: 'hunter2', cipher: 'cbc' });
});

test("the cipher of 8.x gives OX's value for the same IV and salt", async () => {
  const nonce = Buffer.concat(GCM.split('$', 2).map((field) => Buffer.from(field, 'base64')));
  expect(await encryptGcm('hunter2', '3@1', nonce)).toBe(GCM);
  expect(await decrypt(GCM, '3@1')).toEqual({ text: 'hunter2', cipher: 'gcm' });
});

// From `openssl enc -des-ecb -provider legacy`.
test.each([
  ['3@1', 'L9xMhmq6gY8='],
  ['a long secret', 'lH383ceoXD0='],
])('DES is read under %s, filled up or cut to eight bytes', async (secret, stored) => {
  expect(await decrypt(stored, secret)).toEqual({ text: 'hunter2', cipher: 'des' });
});

test.each(['', 'Paßwort 🔑', 'x'.repeat(2000)])('text %# comes back from both ciphers', async (text) => {
  expect((await decrypt(encryptCbc(text, 'geheim ü'), 'geheim ü'))?.text).toBe(text);
  expect((await decrypt(await encryptGcm(text, 'geheim ü', Buffer.alloc(28)), 'geheim ü'))?.text).toBe(text);
});

test('none of 600 wrong secrets is taken for the right one', async () => {
  const results = await Promise.all(
    Array.from({ length: 600 }, (_, id) => decrypt('O5lzduxB62OKipj7TGHd4A==', `${id}@2`)),
  );
  expect(results.filter(Boolean)).toEqual([]);
});

test.each([
  ['another secret', GCM, '3@2'],
  ['a changed byte', GCM.replace('9VsR', '9VsS'), '3@1'],
  ['a cost of four terabytes', GCM.replace('15360', '4000000000'), '3@1'],
  ['a cost that Argon2 refuses', GCM.replace('15360', '1'), '3@1'],
  ['a missing field', GCM.replace('$2$1', '$2'), '3@1'],
  ['clear text', 'not encrypted!', '3@1'],
])('nothing is decrypted with %s', async (_, stored, secret) => {
  expect(await decrypt(stored, secret)).toBeUndefined();
});
