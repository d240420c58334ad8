import type { Row } from '#archive';
import type { FileState } from '#filestore';
import type { CheckedArchive } from '../check/check-archive.js';
import { type FileColumn, fileColumnsOf } from '../check/file-uses.js';
import type { FoundFile } from '../export/source-rows.js';

/** Files that verify judges by their size and a mark, and does not read. Both sides ask `covers` the same way. */
export interface Unread<File = unknown> {
  /** How much of them nobody has compared in this command. */
  readonly bytes: number;
  covers(use: FileColumn, row: Row, size: number): boolean;
  /** The mark that a blob's file should have, and the one that a file has. */
  expected(blob: number): string;
  actual(file: File & FileState & { readonly location: string }): string;
}

export interface UnreadSides {
  readonly copy: Unread;
  readonly source: Unread<FoundFile>;
}

/** What a file's row says about it that an import does not change. */
function traitsOf({ table, file }: FileColumn, row: Row, size: number): string {
  return JSON.stringify([table.name, size, file.md5 && row[file.md5], table.about.name && row[table.about.name]]);
}

/** For `--quick`: reads the files whose content the archive holds, and those that their rows do not tell from them. */
export async function absentFiles({ archive, tables, files }: CheckedArchive): Promise<UnreadSides | undefined> {
  const { bases } = archive.manifest;
  if (!bases) return undefined;
  const sizes = new Map<number, number>();
  for await (const { number, size, base } of archive.blobs()) if (!base) sizes.set(number, size);
  const withContent = new Set([...sizes.keys()].map((blob) => files.of(blob)?.table));
  const toRead = new Set<string>();
  for (const { kind, table } of tables.filter((archived) => withContent.has(archived.table))) {
    const fileColumns = fileColumnsOf(table);
    for await (const rows of archive.rows(kind.name, table.name)) {
      for (const row of rows) {
        for (const use of fileColumns(row)) {
          const size = sizes.get(Number(row[use.column]));
          if (size !== undefined) toRead.add(traitsOf(use, row, size));
        }
      }
    }
  }
  const unread: Unread = {
    bytes: bases.reduce((sum, base) => sum + base.files.bytes, 0),
    covers: (use, row, size) => !use.file.rewrite && !toRead.has(traitsOf(use, row, size)),
    expected: () => '',
    actual: () => '',
  };
  return { copy: unread, source: unread };
}
