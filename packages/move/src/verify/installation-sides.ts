import type { Manifest } from '#archive';
import { RefusalError } from '#errors';
import type { Kind, Scope, Table } from '#model';
import { Report, storedRows } from '#model';
import { contextStore, storeOfUser } from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { SourceRows } from '../export/source-rows.js';
import { digestFiles, type NamedFile, type Side } from './side.js';

export interface Reading {
  readonly scope: Scope<Kind>;
  readonly onBytes: (bytes: number) => void;
  readonly signal: AbortSignal | undefined;
}

/** An account that names no usable store is a difference to report, and no reason to stop. */
function unlessInconsistent(error: unknown): undefined {
  if (error instanceof RefusalError && error.code === 'installation-inconsistent') return undefined;
  throw error;
}

/** A copy's rows as they are stored, so that no conversion can hide a wrong permission or user ID. */
export async function copySide({ scope, onBytes, signal }: Reading): Promise<Side> {
  const stores = {
    context: await contextStore(scope.context).catch(unlessInconsistent),
    drive: await storeOfUser(scope.context, scope.user).catch(unlessInconsistent),
  };
  return async function* (table, wanted) {
    const fileColumns = fileColumnsOf(table);
    for await (const batch of storedRows(scope, table)) {
      const rows = batch.rows.filter(wanted);
      const files: NamedFile[] = [];
      for (const row of rows) {
        for (const { column, file } of fileColumns(row)) {
          const store = stores[file.store];
          if (store) files.push({ row, column, filestore: await scope.context.openStore(store) });
          else row[column] = `missing (${row[column]} in no usable filestore)`;
        }
      }
      await digestFiles(files, onBytes, signal);
      yield rows;
    }
  };
}

/** The original's rows as an export would write them now. */
export function sourceSide(
  { scope, onBytes, signal }: Reading,
  who: Manifest['source'],
  allowUnifiedQuota: boolean,
): Side {
  const choices = { skipMissingFiles: true, allowUnifiedQuota };
  const source = new SourceRows({ scope, report: new Report(), choices }, who, () => {}, signal);
  const seen = new Set<Table>();
  return async function* (table, wanted) {
    const ofKind = source.tables.find((candidate) => candidate.table === table);
    const check = ofKind && !seen.has(table) ? source.closure.begin(ofKind, new Set()) : undefined;
    seen.add(table);
    for await (const { rows, files } of source.read(table)) {
      for (const row of rows) check?.row(row, 0);
      await digestFiles(
        files.filter(({ row }) => wanted(row)),
        onBytes,
        signal,
      );
      yield rows.filter(wanted);
    }
    check?.end();
  };
}
