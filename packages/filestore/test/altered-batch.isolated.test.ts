import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { Batch, copyBatch, openFilestore } from '../src/index.js';

// A disk that stores other bytes than it is given. A mock does not reach into a thread, so the job runs here.
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, writeFileSync: (file, bytes) => fs.writeFileSync(file, String(bytes).replace('200', '002')) };
});
vi.mock('../src/threads/file-threads.js', async () => {
  const jobs = await import('../src/threads/small-files.js');
  return { inThread: async (name, job) => jobs[name](job, { goesOn: () => true }) };
});

test('a file of a batch that is altered on its way is found out', async () => {
  const directory = tempDirectory();
  const filestore = await openFilestore({ scheme: 'file', directory });
  const batch = new Batch();
  for (let number = 100; !batch.isFull; number++) {
    appendFileSync(join(directory, `${number}`), `${number}`);
    batch.add({ from: { filestore, location: `${number}` }, to: { filestore, location: `copy-${number}` }, size: 3 });
  }
  await expect(copyBatch(batch, { onBytes() {} })).rejects.toMatchObject({
    code: 'file-copy-differs',
    message: expect.stringContaining(`${directory}/200 `),
  });
});
