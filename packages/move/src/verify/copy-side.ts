import type { Scope, Table } from '#model';
import { contextStore } from '#ox';
import { type FileUses, fileColumnsOf } from '../check/file-uses.js';
import { teamRows } from '../check/team-rows.js';
import { requireOwnStore } from '../stores/evidence.js';
import { openStore } from '../stores/open-store.js';
import { driveStores, unlessInconsistent } from './drive-stores.js';
import {
  digestFiles,
  type NamedFile,
  openFilesWithStates,
  type Reading,
  type Side,
  withoutClosedFiles,
} from './side.js';

export interface CopySide {
  readonly read: Side;
  /** The size of the files that have been read, by the owner of their store. Each table counts once. */
  readonly bytesByOwner: ReadonlyMap<number, number>;
}

/** A copy's rows as they are stored, so that no conversion can hide a wrong permission or user ID. */
export async function copySide(scope: Scope, uses: FileUses, reading: Reading): Promise<CopySide> {
  const common = await contextStore(scope.context).catch(unlessInconsistent);
  const drive = await driveStores(scope);
  for (const sort of uses.sortsOfStore()) {
    // The copy's own files prove nothing: they are wherever the import has put them.
    for (const store of sort === 'drive' ? drive.all : [common])
      if (store) await requireOwnStore(scope.context, store, [...scope.users.values]);
  }
  const bytesByOwner = new Map<number, number>();
  const seen = new Set<Table>();
  const read: Side = async function* (table, wanted) {
    const fileColumns = fileColumnsOf(table);
    const isFirstReading = !seen.has(table);
    seen.add(table);
    for await (const batch of teamRows(scope, table)) {
      const rows = batch.rows.filter(wanted);
      const filesByOwner = new Map<number, NamedFile[]>();
      for (const row of rows) {
        for (const { column, file } of fileColumns(row)) {
          const store = file.store === 'drive' ? drive.of(row) : common;
          if (!store) {
            row[column] = `missing (${row[column]} in no usable filestore)`;
            continue;
          }
          const files = filesByOwner.get(store.owner) ?? [];
          filesByOwner.set(store.owner, files);
          files.push({
            table,
            column,
            file,
            row,
            location: String(row[column]),
            filestore: await openStore(scope.context, store),
          });
        }
      }
      for (const [owner, files] of filesByOwner) {
        const count = (bytes: number) => {
          if (isFirstReading) bytesByOwner.set(owner, (bytesByOwner.get(owner) ?? 0) + bytes);
          reading.onBytes(bytes);
        };
        const open = reading.unread ? await openFilesWithStates(files, reading.signal) : withoutClosedFiles(files);
        await digestFiles(open, { ...reading, onBytes: count });
      }
      yield rows;
    }
  };
  return { read, bytesByOwner };
}
