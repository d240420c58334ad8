import { INDEX_ENTRY, type Manifest, type Row } from '#archive';
import type { Table } from '#model';
import { parseId, possibleRoles, roleIn, type StoredFile } from '#model';

/** A column of a table that holds stored files. */
export interface FileColumn {
  readonly table: Table;
  readonly column: string;
  readonly file: StoredFile;
}

/** Returns, for a row of the table, those of its columns that name a file. */
export function fileColumnsOf(table: Table): (row: Row) => FileColumn[] {
  const candidates = table.active.flatMap(([column, role]) =>
    possibleRoles(role).flatMap(({ file }) => (file ? [{ table, column, file, role }] : [])),
  );
  if (candidates.length === 0) return () => candidates;
  return (row) =>
    candidates.filter(({ column, role, file }) => row[column] !== undefined && roleIn(role, row).file === file);
}

/** Which column names each blob of an archive. Exactly one must. */
export class FileUses {
  readonly #columns: FileColumn[] = [];
  /** By blob: 1 + the place in `#columns`, or 0. */
  readonly #uses: Uint8Array;
  readonly #owners: Float64Array;

  constructor(manifest: Manifest) {
    const claimed = Object.values(manifest.kinds).reduce((sum, { files }) => sum + files.count, 0);
    this.#uses = new Uint8Array(Math.min(claimed, manifest.entries[INDEX_ENTRY]?.size ?? 0));
    this.#owners = new Float64Array(this.#uses.length);
  }

  get count(): number {
    return this.#uses.length;
  }

  /** Returns what is wrong, if anything is. */
  add(use: FileColumn, row: Row, owner: unknown): string | undefined {
    const blob = parseId(row[use.column]);
    if (blob === undefined || blob >= this.count) return `${use.column} is not the number of a blob in the archive`;
    if (this.#uses[blob] !== 0) return `${use.column} names blob ${blob}, which another row names too`;
    this.#uses[blob] = this.#columns.indexOf(use) + 1 || this.#columns.push(use);
    this.#owners[blob] = Number(owner);
    return undefined;
  }

  of(blob: number): FileColumn | undefined {
    return this.#columns[(this.#uses[blob] ?? 0) - 1];
  }

  /** The archive's ID of the user whose row names the blob. */
  ownerOf(blob: number): number | undefined {
    return this.#owners[blob];
  }

  sortsOfStore(): Set<StoredFile['store']> {
    return new Set(this.#columns.map(({ file }) => file.store));
  }

  firstUnused(): number | undefined {
    const blob = this.#uses.indexOf(0);
    return blob < 0 ? undefined : blob;
  }
}
