import { expect, test, vi } from 'vitest';
import { readAll, sampleFile } from './sample-archive.js';

const loaded = vi.hoisted(() => []);
const noting = vi.hoisted(() => (name) => (original) => {
  loaded.push(name);
  return original();
});
vi.mock('archiver', noting('archiver'));
vi.mock('unzipper', noting('unzipper'));
vi.mock('age-encryption', noting('age-encryption'));

test('each library loads only when it is needed', async () => {
  expect(loaded).toEqual([]);
  const path = await sampleFile();
  expect(loaded).toEqual(['archiver']);
  await readAll(path);
  expect(loaded).toEqual(['archiver', 'unzipper']);
});
