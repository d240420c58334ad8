import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { crc32, deflateRawSync } from 'node:zlib';
import { Open } from 'unzipper';
import type { Manifest } from '#archive';

const MANIFEST = 'manifest.json';
const INDEX = 'blobs/index.ndjson';

/** One entry of a zip. Nothing is checked or cleaned, so a test can say what no zip tool would. */
export interface RawEntry {
  readonly name: string;
  readonly content: Buffer | string;
  readonly deflate?: boolean;
  /** The unpacked size that the zip claims. */
  readonly declaredSize?: number;
}

export interface EditOptions {
  /** Leaves the manifest's sizes, hashes and row counts as the edit left them. */
  readonly stale?: boolean;
  /** Entries to add as they are and unlisted, such as a duplicate or `../name`. */
  readonly extraEntries?: readonly RawEntry[];
}

type Json = Record<string, unknown>;

/** A whole archive in memory. Change `manifest` and `entries` directly, or through the methods. */
export class EditableArchive {
  readonly manifest: Manifest;
  /** Every entry but the manifest. */
  readonly entries: Map<string, Buffer>;

  constructor(entries: ReadonlyMap<string, Buffer>) {
    this.entries = new Map(entries);
    this.manifest = JSON.parse(String(entries.get(MANIFEST)));
    this.entries.delete(MANIFEST);
  }

  lines(entry: string): string[] {
    const text = String(this.entries.get(entry) ?? '');
    return text === '' ? [] : text.replace(/\n$/, '').split('\n');
  }

  setLines(entry: string, lines: readonly string[]): void {
    this.entries.set(entry, Buffer.from(lines.map((line) => `${line}\n`).join('')));
  }

  /** A copy of a table's rows. */
  rows(kind: string, table: string): Json[] {
    return this.lines(`data/${kind}/${table}.ndjson`).map((line) => JSON.parse(line));
  }

  /** A table or kind that is new is added to the manifest, and so is a new column, as `int` or `text`. */
  setRows(kind: string, table: string, rows: readonly Json[]): void {
    this.manifest.kinds[kind] ??= { version: 1, files: { count: 0, bytes: 0 }, tables: {} };
    const { tables } = this.manifest.kinds[kind];
    tables[table] ??= { columns: {}, rows: 0 };
    for (const [column, value] of rows.flatMap(Object.entries)) {
      tables[table].columns[column] ??= typeof value === 'number' ? 'int' : 'text';
    }
    this.setLines(`data/${kind}/${table}.ndjson`, rows.map(toJson));
  }

  /** `edit` changes the array, or its rows, in place. It never adds a column to the manifest. */
  editRows(kind: string, table: string, edit: (rows: Json[]) => unknown): void {
    if (!this.manifest.kinds[kind]?.tables[table]) throw new Error(`The archive has no table ${kind}/${table}.`);
    const rows = this.rows(kind, table);
    edit(rows);
    this.setLines(`data/${kind}/${table}.ndjson`, rows.map(toJson));
  }

  removeTable(kind: string, table: string): void {
    delete this.manifest.kinds[kind]?.tables[table];
    this.entries.delete(`data/${kind}/${table}.ndjson`);
  }

  /** A copy of the content of each stored file, by number. */
  blobs(): Buffer[] {
    return this.lines(INDEX).map((line) => {
      const { entry, offset, size } = JSON.parse(line);
      return Buffer.copyBytesFrom(this.entries.get(entry) ?? Buffer.alloc(size), offset, size);
    });
  }

  /** Replaces all stored files and their index. The kinds' `files` totals are the caller's to keep right. */
  setBlobs(blobs: readonly Buffer[]): void {
    for (const name of this.entries.keys()) if (name.startsWith('blobs/')) this.entries.delete(name);
    for (const [number, blob] of blobs.entries()) this.entries.set(`blobs/${number}`, blob);
    this.setLines(
      INDEX,
      blobs.map((blob, number) => toJson({ ...digestOf(blob), entry: `blobs/${number}`, offset: 0 })),
    );
  }

  pack({ stale = false, extraEntries = [] }: EditOptions = {}): Buffer {
    if (!stale) this.#updateManifest();
    const entries = [...this.entries].map(([name, content]) => ({ name, content }));
    return zipOf([...entries, ...extraEntries, { name: MANIFEST, content: toJson(this.manifest) }]);
  }

  #updateManifest(): void {
    this.manifest.entries = Object.fromEntries([...this.entries].map(([name, content]) => [name, digestOf(content)]));
    for (const [kind, { tables }] of Object.entries(this.manifest.kinds)) {
      for (const [name, table] of Object.entries(tables)) table.rows = this.lines(`data/${kind}/${name}.ndjson`).length;
    }
  }
}

/**
 * Unpacks `input`, lets `edit` change it, and packs it as `output`, which may be the same file. The manifest gets the
 * right sizes, hashes and row counts unless `stale` is set. Returns `output`.
 */
export async function editArchive(
  input: string,
  output: string,
  edit: (archive: EditableArchive) => unknown,
  options: EditOptions = {},
): Promise<string> {
  const archive = new EditableArchive(await unpackZip(input));
  await edit(archive);
  await writeFile(output, archive.pack(options));
  return output;
}

/** Every entry of a zip, read without the product's reader. */
export async function unpackZip(path: string): Promise<Map<string, Buffer>> {
  const entries = new Map<string, Buffer>();
  for (const file of (await Open.buffer(await readFile(path))).files) entries.set(file.path, await file.buffer());
  return entries;
}

/** A zip without zip64, so of at most 65,535 entries. */
export function zipOf(entries: readonly RawEntry[], comment: Buffer | string = ''): Buffer {
  const body: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const entry of entries) {
    const name = Buffer.from(entry.name);
    const content = Buffer.from(entry.content);
    const data = entry.deflate ? deflateRawSync(content) : content;
    const shared = Buffer.concat([
      shorts(20, 0x800, entry.deflate ? 8 : 0, 0, 0x21),
      longs(crc32(content), data.length, entry.declaredSize ?? content.length),
      shorts(name.length, 0),
    ]);
    const local = Buffer.concat([longs(0x04034b50), shared, name, data]);
    directory.push(Buffer.concat([longs(0x02014b50), shorts(20), shared, shorts(0, 0, 0), longs(0, offset), name]));
    body.push(local);
    offset += local.length;
  }
  const records = Buffer.concat(directory);
  const end = [longs(0x06054b50), shorts(0, 0, entries.length, entries.length), longs(records.length, offset)];
  return Buffer.concat([...body, records, ...end, shorts(Buffer.byteLength(comment)), Buffer.from(comment)]);
}

function shorts(...values: number[]): Buffer {
  return littleEndian(2, values);
}

function longs(...values: number[]): Buffer {
  return littleEndian(4, values);
}

function littleEndian(width: number, values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(width * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value, index * width, width);
  return bytes;
}

function digestOf(content: Buffer) {
  return { size: content.length, sha256: createHash('sha256').update(content).digest('hex') };
}

function toJson(value: unknown): string {
  return JSON.stringify(value);
}
