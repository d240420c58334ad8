import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addManyFiles, type PutFile } from '../support/bulk-data.js';
import { type Context, type DatabaseServer, FILESTORE_ID } from '../support/index.js';
import { startS3Proxy } from '../support/s3-proxy.js';
import { S3Server, startS3Server, TestBucket } from '../support/s3-server.js';
import { inTurn, type Sample } from './measure.js';
import { compared, print } from './print.js';
import { castIn, exporter, importInto, newTarget } from './stage.js';

const FILES = 2000;
const SIZE = 64 * 1024;
const LATENCY_MS = 20;

async function oneAtATime(keys: readonly string[], request: (key: string) => Promise<unknown>): Promise<Sample> {
  const start = performance.now();
  for (const key of keys) await request(key);
  return { seconds: (performance.now() - start) / 1000, megabytes: 0 };
}

/** The baseline is one GET or PUT per file and nothing else. It only waits, so it runs once. */
export async function throughS3(server: DatabaseServer, runs: number): Promise<void> {
  const s3 = await startS3Server();
  const bucket = await s3.bucket();
  const { endpoint } = await startS3Proxy(s3.endpoint, { latencyMs: LATENCY_MS });
  const distant = new TestBucket(new S3Server(endpoint, s3.credentials), bucket.name);
  const moveToS3 = async (context: Context) => {
    const { installation } = context;
    writeFileSync(join(installation.oxConfig, 'filestore-s3.properties'), distant.oxProperties('main'));
    await installation.sql("UPDATE configdb.filestore SET uri = 's3://main' WHERE id = ?", [FILESTORE_ID]);
    return context;
  };

  const putInto =
    (store: string, keys: string[] = []): PutFile =>
    async (chunks) => {
      const location = randomBytes(16).toString('hex');
      keys.push(`${store}/${location}`);
      await bucket.put(`${store}/${location}`, Buffer.concat([...chunks]));
      return location;
    };

  const cast = await castIn(server, 1, 'ada');
  const keys: string[] = [];
  await addManyFiles(await moveToS3(cast.context), cast.user, FILES, SIZE, putInto('1ctxstore', keys));

  const { archive, run } = exporter(cast);
  const ours = await inTurn(runs, {
    export: run,
    import: async () => importInto(await moveToS3(await newTarget(server, putInto('2ctxstore'))), archive),
  });
  const content = randomBytes(SIZE);
  const serial = {
    export: await oneAtATime(keys, (key) => distant.get(key)),
    import: await oneAtATime(keys, (key) => distant.put(`serial/${key}`, content)),
  };
  for (const step of ['export', 'import'] as const) {
    const faster = (serial[step].seconds / ours[step].seconds).toFixed(1);
    print(`s3: ${step}`, `${compared(ours[step], serial[step], 'one at a time')} (${faster} times faster)`);
  }
}
