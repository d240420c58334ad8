import type { Row } from '#archive';
import type { Content } from '#filestore';
import type { FileColumn } from '../check/file-uses.js';
import type { Journal } from '../cleanup/journal-format.js';
import { concurrently } from '../io/concurrently.js';
import { meter } from '../io/meter.js';
import { contentOf, readWhole } from '../io/read-whole.js';
import type { StepOptions } from '../options.js';
import type { NumberedPlan } from './plan.js';

/** Puts a file's new location into the row that names its blob. */
export type PlaceFile = (row: Row, use: FileColumn) => void;

export function setFileSize(row: Row, { file }: FileColumn, size: number): void {
  const recorded = file.size && row[file.size];
  if (file.size && recorded !== undefined) row[file.size] = typeof recorded === 'string' ? String(size) : size;
}

/** Writes each blob to its store, which checks its hash, and makes them durable. Corrects each destination's `bytes`. */
export async function writeFiles(
  { checked: { archive, files }, destinations, references }: NumberedPlan,
  journal: Journal,
  options: StepOptions,
): Promise<PlaceFile> {
  const seed = Buffer.from(journal.seed, 'hex');
  const advance = meter(
    options,
    'import',
    'files',
    'bytes',
    destinations.reduce((sum, { bytes }) => sum + bytes, 0),
  );
  const destinationOf = (blob: number) => destinations.find(({ blobs }) => blobs.has(blob));
  const rewrittenSizes = new Map<number, number>();
  const concurrency = Math.max(1, ...destinations.map(({ filestore }) => filestore.concurrency));

  await concurrently(archive.blobs(), concurrency, options.signal, async (blob, signal) => {
    const destination = destinationOf(blob.number);
    if (!destination) return;
    const rewrite = files.of(blob.number)?.file.rewrite;
    let content: Content = blob;
    if (rewrite) {
      content = contentOf(rewrite(await readWhole(blob.open()), references));
      rewrittenSizes.set(blob.number, content.size);
      destination.bytes += content.size - blob.size;
    }
    await destination.filestore.write(destination.filestore.locate(seed, blob.number), content, signal);
    advance(blob.size);
  });
  for (const { filestore } of destinations) await filestore.flush();

  return (row, use) => {
    const blob = Number(row[use.column]);
    row[use.column] = destinationOf(blob)?.filestore.locate(seed, blob);
    const size = rewrittenSizes.get(blob);
    if (size !== undefined) setFileSize(row, use, size);
  };
}
