// The three places where usercopy replaces a private part of a library, each with and without that.
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { ZipArchive } from 'archiver';
import { sql } from 'kysely';
import { withSite } from '#move';
import { cellDecoder, packetDecoder } from '#ox';
import { useNativeChecksums } from '../../packages/archive/src/write/native-checksums.js';
import { sendOften } from '../../packages/filestore/src/s3/send-often.js';
import { addManyContacts } from '../support/bulk-data.js';
import type { DatabaseServer } from '../support/index.js';
import { startS3Server } from '../support/s3-server.js';
import { inTurn, type Sample } from './measure.js';
import { print, seconds } from './print.js';
import { castIn } from './stage.js';

const MEBIBYTES = 1000;
const CONTACTS = 100_000;
const REQUESTS = 2000;

async function cpuTime(work: () => Promise<unknown>): Promise<Sample> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6, megabytes: 0 };
}

async function compare(what: string, runs: number, work: (isHooked: boolean) => Promise<unknown>): Promise<void> {
  const { hooked, plain } = await inTurn(runs, {
    hooked: () => cpuTime(() => work(true)),
    plain: () => cpuTime(() => work(false)),
  });
  print(what, `${seconds(hooked)} of CPU with the hook, ${seconds(plain)} without`);
}

async function zipBlocks(block: Buffer, isHooked: boolean): Promise<void> {
  const zip = new ZipArchive({ forceZip64: true });
  const checksum = { crc: 0, size: MEBIBYTES * block.length };
  function* blocks() {
    for (let count = 0; count < MEBIBYTES; count++) {
      if (isHooked) checksum.crc = crc32(block, checksum.crc);
      yield block;
    }
  }
  if (isHooked) useNativeChecksums(zip, () => checksum);
  zip.append(Readable.from(blocks()), { name: 'blob', store: true });
  await Promise.all([finished(zip.resume()), zip.finalize()]);
}

async function s3Requests(runs: number): Promise<void> {
  const s3 = await startS3Server();
  const bucket = await s3.bucket();
  await bucket.put('file', randomBytes(4000));
  const { endpoint, credentials } = s3;
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  const { signal: abortSignal } = new AbortController();
  await compare("hooks: the SDK's middleware", runs, async (isHooked) => {
    for (let count = 0; count < REQUESTS; count++) {
      const command = new GetObjectCommand({ Bucket: bucket.name, Key: 'file' });
      const { Body } = await (isHooked
        ? sendOften(client, command, abortSignal)
        : client.send(command, { abortSignal }));
      await Body?.transformToByteArray();
    }
  });
  client.destroy();
}

export async function privateHooks(server: DatabaseServer, runs: number): Promise<void> {
  const block = randomBytes(2 ** 20);
  await compare("hooks: archiver's CRC", runs, (isHooked) => zipBlocks(block, isHooked));
  await s3Requests(runs);

  const { context, user } = await castIn(server, 1, 'ada');
  await addManyContacts(context, user, CONTACTS);
  await withSite({ oxConfig: context.installation.oxConfig }, (site) =>
    site.withContext(context.id, async (open) => {
      const columns = [...((await open.schema()).tables.get('prg_contacts')?.values() ?? [])];
      const query = sql`SELECT ${sql.join(columns.map(({ name }) => sql.id(name)))} FROM prg_contacts`;
      const [decode, fromCells] = [packetDecoder(columns), cellDecoder(columns)];
      await compare("hooks: mysql2's row parser", runs, async (isHooked) => {
        const batches = open.connection.stream(
          { compile: () => query.compile(open.db) },
          isHooked ? decode : undefined,
        );
        for await (const rows of batches) for (const row of rows) if (Array.isArray(row)) fromCells(row);
      });
    }),
  );
}
