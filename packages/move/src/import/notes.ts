import type { Row } from '#archive';
import { possibleRoles, type Table } from '#model';
import type { CheckedArchive } from '../check/check-archive.js';
import { RowSums } from '../check/row-sums.js';
import { comparedColumns, type Landing } from './landing.js';

/** What the import of a copy learns on its way. It saves the verify that follows two passes over the archive. */
export class ImportNotes {
  checked: CheckedArchive | undefined;
  /** The sums of the rows as they were handed to the database, by table. */
  readonly written = new Map<Table, RowSums>();

  /** Returns the function to call with each batch of a table. A transaction that starts over calls this again. */
  noteRows(landing: Landing): ((rows: readonly Row[]) => void) | undefined {
    const { table } = landing;
    // Verify compares the content of files, where these rows have only locations.
    if (table.active.some(([, role]) => possibleRoles(role).some(({ file }) => file))) return undefined;
    const sums = new RowSums(table.teamKey, comparedColumns(landing, true));
    this.written.set(table, sums);
    return (rows) => sums.add(rows);
  }
}

export interface WithNotes {
  /** Only for an archive that this very command has exported, and has checked while it did so. */
  readonly notes?: ImportNotes | undefined;
}
