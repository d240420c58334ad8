import type { Row } from '#archive';
import type { Renumbered, Table } from '#model';
import type { CheckedArchive } from '../check/check-archive.js';
import { fileColumnsOf } from '../check/file-uses.js';
import { setFileSize } from '../import/write-files.js';
import { contentOf, readWhole } from '../io/read-whole.js';
import { digestOf, fileDigest, type Side, unreadDigest } from './side.js';
import type { Unread } from './unread.js';

const SHA256_BYTES = 32;

/** The archive's rows after `mapperOf`. With `references`, files that have IDs inside are expected rewritten. */
export async function archiveSide(
  { archive, tables, files }: CheckedArchive,
  mapperOf: (table: Table) => (row: Row) => Row | undefined,
  unread: Omit<Unread, 'actual'> | undefined,
  references?: Renumbered,
): Promise<Side> {
  const sizes = new Float64Array(files.count);
  const hashes = Buffer.alloc(files.count * SHA256_BYTES);
  const rewritten = new Map<number, { size: number; digest: string }>();
  for await (const blob of archive.blobs()) {
    sizes[blob.number] = blob.size;
    hashes.write(blob.sha256 ?? '', blob.number * SHA256_BYTES, 'hex');
    const rewrite = files.of(blob.number)?.file.rewrite;
    if (!rewrite || !references) continue;
    const content = contentOf(rewrite(await readWhole(blob.open()), references.team.of(files.ownerOf(blob.number))));
    rewritten.set(blob.number, { size: content.size, digest: await digestOf(content.open()) });
  }

  return async function* (table, wanted) {
    const kind = tables.find((archived) => archived.table === table)?.kind;
    if (!kind) return;
    const map = mapperOf(table);
    const fileColumns = fileColumnsOf(table);
    for await (const archived of archive.rows(kind.name, table.name)) {
      const rows = archived.map(map).filter((row): row is Row => row !== undefined && wanted(row));
      for (const row of rows) {
        for (const use of fileColumns(row)) {
          const blob = Number(row[use.column]);
          const changed = rewritten.get(blob);
          if (changed) setFileSize(row, use, changed.size);
          const size = sizes[blob] ?? 0;
          const sha256 = () => hashes.toString('hex', blob * SHA256_BYTES, (blob + 1) * SHA256_BYTES);
          row[use.column] = unread?.covers(use, row, size)
            ? unreadDigest(size, unread.expected(blob))
            : (changed?.digest ?? fileDigest(size, sha256()));
        }
      }
      yield rows;
    }
  };
}
