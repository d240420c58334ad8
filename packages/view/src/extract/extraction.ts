import type { Archive, Row, Value } from '#archive';
import { type Member, membersOf } from '#archive';
import type { TableName } from '#model';
import { Report } from '#model';
import type { FolderSummary } from '#move';
import { Shelf } from '../inspect/shelf.js';
import { rowsInUtc } from '../rows-in-utc.js';
import { FolderPlaces } from './folder-places.js';
import { Layout } from './layout.js';
import type { Output } from './output-directory.js';

export type Members = ReadonlyMap<unknown, Member>;

export interface Destination {
  readonly path: string;
  readonly modified: Date | undefined;
}

/** What the parts of one extraction share. */
export class Extraction {
  readonly archive: Archive;
  readonly output: Output;
  readonly folders: ReadonlyMap<number, FolderSummary>;
  /** By user ID: the user, or the members of the team. */
  readonly members: Members;
  readonly report = new Report();
  readonly layout = new Layout(this.report);
  readonly counts = { driveFiles: 0, versions: 0, attachments: 0, contacts: 0, events: 0, tasks: 0 };
  /** Where each stored file goes, by its number. They are written last, in the archive's order. */
  readonly destinations = new Map<number, Destination>();
  readonly #read = new Set<string>();
  readonly #shelves: Shelf<unknown>[] = [];
  readonly #advance: (rows: number) => void;

  constructor(archive: Archive, output: Output, folders: readonly FolderSummary[], advance: (rows: number) => void) {
    this.archive = archive;
    this.output = output;
    this.folders = new Map(folders.map((folder) => [folder.id, folder]));
    this.members = new Map(membersOf(archive.manifest).map((member) => [member.userId, member]));
    this.#advance = advance;
  }

  async each(kind: string, table: TableName, visit: (row: Row) => unknown): Promise<void> {
    this.#read.add(`${kind}/${table}`);
    for await (const rows of rowsInUtc(this.archive, kind, table)) {
      for (const row of rows) await visit(row);
      this.#advance(rows.length);
    }
  }

  hasRead(kind: string, table: string): boolean {
    return this.#read.has(`${kind}/${table}`);
  }

  /** A table's rows by the value of a column. */
  async rowsBy(kind: string, table: TableName, column: string): Promise<Shelf<Row>> {
    const shelf = this.shelf<Row>();
    await this.each(kind, table, (row) => shelf.put(row[column], row));
    return shelf;
  }

  /** A shelf that lasts until `close`. */
  shelf<T>(): Shelf<T> {
    const shelf = new Shelf<T>();
    this.#shelves.push(shelf);
    return shelf;
  }

  places(area: string): FolderPlaces {
    return new FolderPlaces(area, this.layout, this.folders);
  }

  store(blob: Value, path: string, modified: Date | undefined): void {
    this.destinations.set(Number(blob), { path, modified });
  }

  close(): void {
    for (const shelf of this.#shelves) shelf.close();
  }
}
