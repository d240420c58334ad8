import { RefusalError } from '#errors';
import { type Scope, storedRows, type Table } from '#model';
import { contextStore, storeOfUser } from '#ox';
import { type FileUses, fileColumnsOf } from '../check/file-uses.js';
import { requireOwnStore } from '../stores/evidence.js';
import { digestFiles, type NamedFile, type Reading, type Side, withoutClosedFiles, withStates } from './side.js';

export interface CopySide {
  readonly read: Side;
  /** The size of the files that have been read, by the owner of their store. Each table counts once. */
  readonly bytesByOwner: ReadonlyMap<number, number>;
}

/** An account that names no usable store is a difference to report, and no reason to stop. */
function unlessInconsistent(error: unknown): undefined {
  if (error instanceof RefusalError && error.code === 'installation-inconsistent') return undefined;
  throw error;
}

/** A copy's rows as they are stored, so that no conversion can hide a wrong permission or user ID. */
export async function copySide(scope: Scope, uses: FileUses, reading: Reading): Promise<CopySide> {
  const stores = {
    context: await contextStore(scope.context).catch(unlessInconsistent),
    drive: await storeOfUser(scope.context, scope.user).catch(unlessInconsistent),
  };
  for (const sort of uses.sortsOfStore()) {
    const store = stores[sort];
    // The copy's own files prove nothing: they are wherever the import has put them.
    if (store) await requireOwnStore(scope.context, store, [scope.user]);
  }
  const bytesByOwner = new Map<number, number>();
  const seen = new Set<Table>();
  const read: Side = async function* (table, wanted) {
    const fileColumns = fileColumnsOf(table);
    const isFirstReading = !seen.has(table);
    seen.add(table);
    for await (const batch of storedRows(scope, table)) {
      const rows = batch.rows.filter(wanted);
      const filesByOwner = new Map<number, NamedFile[]>();
      for (const row of rows) {
        for (const { column, file } of fileColumns(row)) {
          const store = stores[file.store];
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
            filestore: await scope.context.openStore(store),
          });
        }
      }
      for (const [owner, files] of filesByOwner) {
        const count = (bytes: number) => {
          if (isFirstReading) bytesByOwner.set(owner, (bytesByOwner.get(owner) ?? 0) + bytes);
          reading.onBytes(bytes);
        };
        const open = withoutClosedFiles(files);
        await digestFiles(reading.unread ? await withStates(open, reading.signal) : open, {
          ...reading,
          onBytes: count,
        });
      }
      yield rows;
    }
  };
  return { read, bytesByOwner };
}
