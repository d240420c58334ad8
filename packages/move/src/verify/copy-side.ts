import { RefusalError } from '#errors';
import { type Scope, storedRows, type Table } from '#model';
import { contextStore, storeOfUser } from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { digestFiles, type NamedFile, type Reading, type Side } from './side.js';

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
export async function copySide(scope: Scope, { onBytes, signal }: Reading): Promise<CopySide> {
  const stores = {
    context: await contextStore(scope.context).catch(unlessInconsistent),
    drive: await storeOfUser(scope.context, scope.user).catch(unlessInconsistent),
  };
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
          files.push({ row, column, filestore: await scope.context.openStore(store) });
        }
      }
      for (const [owner, files] of filesByOwner) {
        const count = (bytes: number) => {
          if (isFirstReading) bytesByOwner.set(owner, (bytesByOwner.get(owner) ?? 0) + bytes);
          onBytes(bytes);
        };
        await digestFiles(files, count, signal);
      }
      yield rows;
    }
  };
  return { read, bytesByOwner };
}
