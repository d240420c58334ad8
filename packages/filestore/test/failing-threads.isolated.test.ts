import { Worker } from 'node:worker_threads';
import { expect, test, vi } from 'vitest';
import { startThread } from '#runtime';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { statesFromThreads } from '../src/threads/states.js';

vi.mock('#runtime', { spy: true });

test('threads that cannot start or that die fail their own jobs, and no later one', async () => {
  const look = () => statesFromThreads(tempDirectory(), Array(64).fill('absent'), undefined);
  const refused = () => {
    throw new Error('EAGAIN');
  };
  for (const start of [refused, () => new Worker('throw new Error("Out of memory.")', { eval: true })]) {
    vi.mocked(startThread).mockImplementation(start);
    const ends = await Promise.allSettled(Array.from({ length: 6 }, look));
    expect(ends).toMatchObject(Array(6).fill({ reason: { code: 'filestore-failed' } }));
  }
  vi.mocked(startThread).mockReset();
  expect(await look()).toHaveLength(64);
});
