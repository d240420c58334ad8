// More small files than fill a batch, so that threads read, write and copy them.
import { readdirSync } from 'node:fs';
import { beforeAll, expect, test, vi } from 'vitest';
import { type SmallWorld, smallWorld } from '../safety/site.js';
import { addManyFiles } from '../support/bulk-data.js';
import { addDriveFile, cliJson, fileHashes, holdImports, startCli, tempPath } from '../support/index.js';

let world: SmallWorld;
beforeAll(async () => {
  world = await smallWorld();
  const { context } = world.source;
  const percy = context.user('percy');
  await addManyFiles(context, percy, 300, 100);
  await addDriveFile(context, percy, { name: 'spoiled', versions: [{ content: 'odd', file_md5sum: '0'.repeat(32) }] });
  await addDriveFile(context, percy, { name: 'empty', versions: [''] });
  await addManyFiles(context, percy, 2, 300_000);
  await addManyFiles(context, percy, 900, 3000);
});

const copyLine = (target) => ['copy', '-c', 1, '-d', target.id, '-u', 'percy'];
const hashesIn = (directory) => Object.values(fileHashes(directory)).sort();

async function expectArrived(target, { report, userId }) {
  const original = world.source.context.user('percy').store.directory;
  expect(hashesIn(`${world.installation.filestore}/${target.id}_ctx_${userId}_user_store`)).toEqual(hashesIn(original));
  expect(report.filter(({ code }) => code === 'file-checksum-differs')).toMatchObject([
    { count: 1, examples: [expect.stringContaining('spoiled')] },
  ]);
  await target.expectComplete(await world.source.export('percy'), 'percy');
}

test('they go through an archive', async () => {
  const [target, archive] = [await world.newTarget(), tempPath('percy.zip')];
  await cliJson(['export', '-c', 1, '-u', 'percy', '-o', archive], target.cli);
  await expectArrived(target, await cliJson(['import', archive, '-c', target.id], target.cli));
});

test.each(['SIGINT', 'SIGKILL'])(
  'after %s among the files, a new copy leaves nothing over',
  { tags: 'slow' },
  async (signal) => {
    const target = await world.newTarget();
    const release = await holdImports(world.installation, target.id);
    const { child, result } = startCli(copyLine(target), target.cli);
    await vi.waitUntil(
      () => readdirSync(world.installation.filestore).some((name) => name.startsWith(`${target.id}_ctx_`)),
      {
        timeout: 60_000,
        interval: 2,
      },
    );
    child.kill(signal);
    await result;
    await release();
    if (signal === 'SIGKILL') await target.cleanUp();
    expect(target.storedFiles()).toEqual([]);
    await expectArrived(target, await cliJson(copyLine(target), target.cli));
  },
);
