import type { Row, Value } from '#archive';
import { ATTACHED_TO } from '#kinds';
import type { Shelf } from '../inspect/shelf.js';
import type { Extraction } from './extraction.js';
import { LINK } from './findings.js';
import { Descriptions, noteText } from './notes.js';
import type { Properties } from './properties.js';
import { fromMillis } from './times.js';

const DIRECTORIES = { event: 'Events', task: 'Tasks', contact: 'Contacts' } as const;

/** Each item that has attachments gets a directory, and names its files in its vCard or iCalendar entry. */
export class Attachments {
  readonly #extraction: Extraction;
  readonly #rows: Shelf<Row>;
  /** An item that several members have gets its files once. */
  readonly #placed: Shelf<{ path: string; filename: string; row: Row }>;
  readonly #descriptions: Descriptions;

  private constructor(extraction: Extraction) {
    this.#extraction = extraction;
    this.#rows = extraction.shelf();
    this.#placed = extraction.shelf();
    this.#descriptions = new Descriptions(extraction, 'Attachments');
  }

  static async read(extraction: Extraction): Promise<Attachments> {
    const attachments = new Attachments(extraction);
    await extraction.each('attachments', 'prg_attachment', (row) =>
      attachments.#rows.put(`${row.module}/${row.attached}`, row),
    );
    return attachments;
  }

  async attach(
    entry: Properties,
    sort: keyof typeof DIRECTORIES,
    id: Value | undefined,
    name: Value | undefined,
  ): Promise<void> {
    const { layout, output, report, counts } = this.#extraction;
    const key = `${ATTACHED_TO[sort]}/${id}`;
    let directory: string | undefined;
    for (const row of this.#rows.take(key)) {
      directory ??= layout.claimDirectory(`Attachments/${DIRECTORIES[sort]}`, `${name || sort} (${id})`);
      const filename = String(row.filename || `Attachment ${row.id}`);
      const modified = fromMillis(row.creation_date);
      const path = layout.claim(directory, row.file_id ? filename : `${filename}.txt`);
      if (row.file_id) {
        this.#extraction.store(row.file_id, path, modified);
        this.#descriptions.add(path, { Comment: row.comment });
      } else {
        await output.text(path, [noteText(filename, { Link: row.uri, Comment: row.comment })], modified);
        report.add(LINK, 'Attachments', { detail: `${JSON.stringify(filename)} is ${path}` });
      }
      this.#placed.put(key, { path, filename, row });
      counts.attachments++;
    }
    for (const { path, filename, row } of this.#placed.get(key)) {
      if (!row.file_id && sort !== 'contact')
        entry.add('attach', 'uri', row.uri, { fmttype: row.file_mimetype, filename });
      entry.text('x-usercopy-attachment', path);
    }
  }

  finish(): Promise<void> {
    return this.#descriptions.write();
  }
}
