import type { Row } from '#archive';
import { type Content, copyFile } from '#filestore';
import { blobsOf } from '../ahead/carried-blob.js';
import type { FileColumn } from '../check/file-uses.js';
import type { Journal } from '../cleanup/journal-format.js';
import { concurrently } from '../io/concurrently.js';
import { meter } from '../io/meter.js';
import { contentOf, readWhole } from '../io/read-whole.js';
import type { StepOptions } from '../options.js';
import { isShared } from './destinations.js';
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

/** Counts each byte once, even if the store has to start over. */
function metered({ size, open }: Content, advance: (bytes: number) => void): Content {
  let counted = 0;
  return {
    size,
    async *open() {
      let position = 0;
      for await (const chunk of open()) {
        position += chunk.length;
        if (position > counted) advance(position - counted);
        counted = Math.max(counted, position);
        yield chunk;
      }
    },
  };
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

  await concurrently(blobsOf(checked.archive), concurrency, options.signal, async (blob, signal) => {
    const { number, size, original } = blob;
    const destination = destinationOf(number);
    if (!destination || waiting.holds(number)) return;
    const { filestore } = destination;
    const location = filestore.locate(seed, number);
    const rewrite = checked.files.of(number)?.file.rewrite;
    if (original) {
      const transfer = { from: original, to: { filestore, location }, size, wantsMd5: original.md5 !== '' };
      return original.onCompared(location, await copyFile({ ...transfer, signal, onBytes: advance }));
    }
    if (!rewrite) return filestore.write(location, metered(blob, advance), signal);
    if (references) {
      const content = contentOf(
        rewrite(await readWhole(blob.open()), references.team.of(checked.files.ownerOf(number))),
      );
      rewrittenSizes.set(number, content.size);
      destination.bytes += content.size - size;
      await filestore.write(location, content, signal);
    }
    advance(size);
  });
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
