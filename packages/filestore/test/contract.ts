import { createCipheriv, createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { FailureError, RefusalError } from '#errors';

export const MIB = 1024 * 1024;
export const SEED = Buffer.alloc(16, 7);

/** Bytes that never repeat, the same on every run. */
export const noise = (size) => createCipheriv('aes-128-ctr', SEED, SEED).update(Buffer.alloc(size));
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function contentOf(data, { size = Buffer.byteLength(data), afterwards = () => {} } = {}) {
  const bytes = Buffer.from(data);
  return {
    size,
    async *open() {
      for (let start = 0; start < bytes.length; start += 70_001) yield bytes.subarray(start, start + 70_001);
      await afterwards();
    },
  };
}

/** What every store must do. `open` gives a new store, and `stored`, which lists whatever it holds by other means. */
export function filestoreContract(open) {
  test.each([0, 1, 4096, 300_000, 5 * MIB, 5 * MIB + 1, 10 * MIB, 11 * MIB])(
    'a file of %i bytes comes back as written',
    async (size) => {
      const { store, stored } = await open();
      const [location, bytes] = [store.locate(SEED, 0), noise(size)];
      await store.checkWritable(size);
      await store.write(location, contentOf(bytes));
      await store.flush();
      expect(await store.sizes([location])).toEqual([size]);
      expect(sha256(await buffer(store.read(location)))).toBe(sha256(bytes));
      expect(await stored()).toEqual([location]);
    },
  );

  test('many files can be written at once, and their sizes come in the order asked for', async () => {
    const { store } = await open();
    const locations = Array.from({ length: 60 }, (_, index) => store.locate(SEED, index * 20));
    await Promise.all(locations.map((location, index) => store.write(location, contentOf('x'.repeat(index)))));
    await store.flush();
    expect(await store.sizes(['absent', ...locations])).toEqual([undefined, ...locations.keys()]);
  });

  test('large files that are written at once keep their own bytes', { tags: 'slow' }, async () => {
    const { store } = await open();
    const bytes = noise(7 * MIB);
    const files = Array.from({ length: 10 }, (_, index) => bytes.subarray(index * 1000));
    await Promise.all(files.map((file, index) => store.write(`file${index}`, contentOf(file))));
    for (const [index, file] of files.entries()) {
      expect(sha256(await buffer(store.read(`file${index}`)))).toBe(sha256(file));
    }
  });

  test('a missing file has no size, and reading it names it', async () => {
    const { store } = await open();
    expect(await store.sizes(['00/00/01'])).toEqual([undefined]);
    const error = await buffer(store.read('00/00/01')).catch((error) => error);
    expect(error).toBeInstanceOf(FailureError);
    expect(error).toMatchObject({
      code: 'file-missing',
      message: `The file "00/00/01" is missing from the filestore ${store.name}.`,
    });
  });

  test('locations depend on the seed and the index alone, and do not repeat', async () => {
    const [{ store }, { store: other }] = [await open(), await open()];
    expect(other.locate(SEED, 5)).toBe(store.locate(SEED, 5));
    const locations = [SEED, Buffer.alloc(16)].flatMap((seed) =>
      Array.from({ length: 2000 }, (_, index) => store.locate(seed, index)),
    );
    expect(new Set(locations).size).toBe(4000);
    expect(locations.filter((location) => !/(^|\/)[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}$/.test(location))).toEqual(
      [],
    );
  });

  test.each(['', '.', '..', '../2_ctx_store/a', 'hashed/../../a', 'hashed/..', '/a', 'a\0b', '..\\a'])(
    'the location %j is refused',
    async (location) => {
      const { store, stored } = await open();
      for (const call of [
        () => store.sizes([location]),
        () => buffer(store.read(location)),
        () => store.write(location, contentOf('a')),
        () => store.remove([location], { root: true }),
      ]) {
        const error = await call().catch((error) => error);
        expect(error).toBeInstanceOf(RefusalError);
        expect(error.code).toBe('location-outside-filestore');
      }
      expect(await stored()).toEqual([]);
    },
  );

  test.each([0, 10, 11 * MIB])(
    'an error after the last of %i bytes passes through and leaves nothing',
    async (size) => {
      const { store, stored } = await open();
      const mismatch = Object.assign(new Error('the hash differs'), { code: 'ENOSPC' });
      const content = contentOf(noise(size), { afterwards: () => Promise.reject(mismatch) });
      await expect(store.write(store.locate(SEED, 0), content)).rejects.toBe(mismatch);
      expect(await stored()).toEqual([]);
    },
  );

  test.each([0, 9, 11, 6 * MIB])('10 bytes that claim to be %i are not stored', async (size) => {
    const { store, stored } = await open();
    await expect(store.write(store.locate(SEED, 0), contentOf('0123456789', { size }))).rejects.toMatchObject({
      code: 'file-size-mismatch',
    });
    expect(await stored()).toEqual([]);
  });

  test('an interrupted write throws the reason, closes its source and leaves nothing', async () => {
    const { store, stored } = await open();
    const [controller, reason] = [new AbortController(), new Error('interrupted')];
    let isClosed = false;
    async function* chunks() {
      try {
        yield noise(6 * MIB);
        controller.abort(reason);
        yield noise(6 * MIB);
      } finally {
        isClosed = true;
      }
    }
    await expect(store.write(store.locate(SEED, 0), { size: 12 * MIB, open: chunks }, controller.signal)).rejects.toBe(
      reason,
    );
    expect(isClosed).toBe(true);
    expect(await stored()).toEqual([]);
  });

  test('an interrupted read throws the reason', async () => {
    const { store } = await open();
    const [controller, reason] = [new AbortController(), new Error('interrupted')];
    await store.write('large', contentOf(noise(4 * MIB)));
    const reading = async () => {
      for await (const _ of store.read('large', controller.signal)) controller.abort(reason);
    };
    await expect(reading()).rejects.toBe(reason);
    await expect(store.sizes(['large'], controller.signal)).rejects.toBe(reason);
  });

  test('reads that are given up do not use up the store', async () => {
    const { store } = await open();
    await store.write('large', contentOf(noise(2 * MIB)));
    for (let count = 0; count < 70; count++) for await (const _ of store.read('large')) break;
    expect(await store.sizes(['large'])).toEqual([2 * MIB]);
  });

  test('remove takes the named files only, and does not mind those that are not there', async () => {
    const { store, stored } = await open();
    const [kept, ...removed] = [0, 1, 1000, 2000].map((index) => store.locate(SEED, index));
    await store.remove(removed, { root: true });
    for (const location of [kept, removed[0], removed[1]]) await store.write(location, contentOf('a'));
    await store.remove(removed.values(), { root: true });
    expect(await stored()).toEqual([kept]);
  });
}
