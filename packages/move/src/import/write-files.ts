import type { Row } from '#archive';
import type { Place } from '#filestore';
import { blobsOf, type CarriedBlob } from '../ahead/carried-blob.js';
import type { FileColumn } from '../check/file-uses.js';
import type { Journal } from '../cleanup/journal-format.js';
import { concurrently } from '../io/concurrently.js';
import { meter } from '../io/meter.js';
import { contentOf, readWhole } from '../io/read-whole.js';
import type { StepOptions } from '../options.js';
import { isShared, type OpenDestination } from './destinations.js';
import { FileTasks, type Task } from './file-tasks.js';
import type { NumberedPlan, PlacedPlan, Plan } from './plan.js';

/** Puts a file's new location into the row that names its blob. */
export type PlaceFile = (row: Row, use: FileColumn) => void;

export function setFileSize(row: Row, { file }: FileColumn, size: number): void {
  const recorded = file.size && row[file.size];
  if (file.size && recorded !== undefined) row[file.size] = typeof recorded === 'string' ? String(size) : size;
}

/** A file with IDs inside cannot go ahead, since they are not known yet. */
export function isToWrite({ checked, shares, waiting, ahead }: Plan, blob: number): boolean {
  return isShared(shares, blob) && !waiting.holds(blob) && !(ahead && checked.files.of(blob)?.file.rewrite);
}

/**
 * Stores each blob that does not wait already, and makes them durable. Content from the archive is checked against its
 * hash, and a copy of an original is compared with it. Corrects each destination's `bytes`.
 */
export async function writeFiles(
  plan: PlacedPlan & Partial<Pick<NumberedPlan, 'references'>>,
  journal: Journal,
  options: StepOptions,
): Promise<PlaceFile> {
  const { checked, destinations, references, waiting } = plan;
  const seed = Buffer.from(journal.seed, 'hex');
  const total = destinations.reduce((sum, { bytes }) => sum + bytes, 0) - waiting.bytes();
  const advance = meter(options, 'import', 'files', 'bytes', total);
  const destinationOf = (blob: number) => destinations.find(({ blobs }) => blobs.has(blob));
  const rewrittenSizes = new Map<number, number>();
  const concurrency = Math.max(1, ...destinations.map(({ filestore }) => filestore.concurrency));

  const rewriting =
    (blob: CarriedBlob, destination: OpenDestination, { filestore, location }: Place): Task =>
    async (signal) => {
      const rewrite = checked.files.of(blob.number)?.file.rewrite;
      if (rewrite && references) {
        const ofOwner = references.team.of(checked.files.ownerOf(blob.number));
        const content = contentOf(rewrite(await readWhole(blob.open()), ofOwner));
        rewrittenSizes.set(blob.number, content.size);
        destination.bytes += content.size - blob.size;
        await filestore.write(location, content, signal);
      }
      advance(blob.size);
    };

  async function* tasks(): AsyncGenerator<Task> {
    const files = new FileTasks(advance);
    for await (const blob of blobsOf(checked.archive)) {
      const { number, size, original } = blob;
      const destination = destinationOf(number);
      if (!destination || waiting.holds(number)) continue;
      const to = { filestore: destination.filestore, location: destination.filestore.locate(seed, number) };
      let task: Task | undefined;
      if (original) task = files.copy(original, to, size);
      else
        task = checked.files.of(number)?.file.rewrite ? rewriting(blob, destination, to) : await files.write(blob, to);
      if (task) yield task;
    }
    yield* files.rest();
  }

  await concurrently(tasks(), concurrency, options.signal, (task, signal) => task(signal));
  for (const { filestore } of destinations) await filestore.flush();
  if (!plan.ahead) await waiting.confirm(options.signal);

  return (row, use) => {
    const blob = Number(row[use.column]);
    const filestore = destinationOf(blob)?.filestore;
    row[use.column] = filestore && (waiting.locationOf(blob, filestore) ?? filestore.locate(seed, blob));
    const size = rewrittenSizes.get(blob);
    if (size !== undefined) setFileSize(row, use, size);
  };
}
