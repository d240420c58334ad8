import { readdirSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { Spool } from '../src/index.js';
import { collect, failureOf } from './sample-archive.js';

afterEach(() => vi.unstubAllEnvs());

test('a spool returns its lines in order, as often as asked, from a file without a name', async () => {
  const directory = tempDirectory();
  vi.stubEnv('TMPDIR', directory);
  const lines = ['', ...Array.from({ length: 30_000 }, (_, index) => `🦊 line ${index}`), 'é'.repeat(400_000), ''];
  const spool = await Spool.create();
  expect(await collect(spool.read())).toEqual([]);
  for (const line of lines) await spool.append([line]);
  await spool.append([]);

  expect(readdirSync(directory)).toEqual([]);
  const readings = await Promise.all([collect(spool.read()), collect(spool.read())]);
  expect(readings.map((batches) => batches.flat())).toEqual([lines, lines]);
  await spool.append(['later']);
  expect((await collect(spool.read())).flat().at(-1)).toBe('later');
  await expect(spool.append(['two\nlines'])).rejects.toThrow('line feed');
  await spool.close();
});

test('a missing temporary directory is named', async () => {
  vi.stubEnv('TMPDIR', `${tempDirectory()}/gone`);
  expect(await failureOf(Spool.create())).toMatchObject({
    name: 'FailureError',
    message: expect.stringMatching(/gone.*TMPDIR/),
  });
});
