import type { Writable } from 'node:stream';
import type { Problem } from '#errors';
import type { Base, Manifest, ManifestHead, ReportCase, ReportItem } from './schemas.js';

export type Value = string | number;

/** One line of a table. A column that is absent or undefined is NULL. */
export type Row = Record<string, Value | undefined>;

/** Column names and their SQL types, such as `int unsigned` or `varchar(128)`. */
export type ColumnTypes = Readonly<Record<string, string>>;

export interface Limits {
  /** Entries in the zip. */
  readonly entries: number;
  /** Bytes in one line of a table. */
  readonly lineLength: number;
  /** Bytes in manifest.json, and in report.json. */
  readonly manifestSize: number;
  /** Nesting of any JSON value. */
  readonly jsonDepth: number;
  /** Bytes in all entries together, unpacked. */
  readonly unpackedSize: number;
}

/** Bytes of a known length. The consumer owns each chunk, and a writer empties a large one once it is written. */
export interface BlobContent {
  readonly size: number;
  /** All of it, where it is in memory anyway. */
  readonly bytes?: Buffer | undefined;
  open(): AsyncIterable<Buffer>;
}

/** A file whose content an earlier archive has. */
export interface AbsentBlob {
  readonly size: number;
  readonly sha256: string;
  readonly origin: string;
  readonly base: Base;
}

/** A stored file for a writer: with its content, without it, or in a redacted archive by its size alone. */
export type NewBlob =
  | (BlobContent & { readonly name: string; readonly origin?: string | undefined })
  | AbsentBlob
  | { readonly size: number };

export type FindContent = (sha256: string, size: number) => BlobContent | undefined;

export interface WriteOptions {
  /** Also gets the archive's bytes, never encrypted. It is not ended. */
  readonly plainCopy?: Writable | undefined;
  readonly force?: boolean | undefined;
  readonly limits?: Partial<Limits> | undefined;
  readonly encryption?: { readonly recipients: readonly string[] } | { readonly passphrase: string } | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** One call at a time: each must be awaited before the next. */
export interface ArchiveWriter {
  /** Writes `data/<kind>/<table>.ndjson`. Each string is one line, without its line feed. */
  addTable(kind: string, table: string, columns: ColumnTypes, lines: AsyncIterable<readonly string[]>): Promise<void>;
  /** The same from rows, which have no other columns than `columns`. */
  addRows(kind: string, table: string, columns: ColumnTypes, rows: AsyncIterable<readonly Row[]>): Promise<void>;
  /**
   * Writes all stored files, numbered from 0 in this order, and their index. `name` helps to decide on compression
   * and to word an error, and is never stored. A source that delivers another size than it announced fails the
   * archive.
   */
  addBlobs(blobs: AsyncIterable<NewBlob>): Promise<void>;
  /** Writes the cases of the report's items. */
  addCases(cases: AsyncIterable<readonly ReportCase[]>): Promise<void>;
}

/** What the callback of `writeArchive` returns, once it has added everything. */
export interface ArchiveEnding {
  readonly head: ManifestHead;
  readonly report: readonly ReportItem[];
  /** Changes the finished manifest, so that a redacted archive can repeat the damage of its original. */
  amend?(manifest: Manifest): void;
}

export interface ReadOptions {
  readonly limits?: Partial<Limits> | undefined;
  /** For an encrypted archive: the texts of age identity files, or a passphrase. */
  readonly identities?: readonly string[] | undefined;
  readonly passphrase?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** A stored file. `open` throws an ArchiveError, at the latest after the last chunk, unless size and hash match. */
export interface ArchivedBlob extends BlobContent {
  readonly number: number;
  /** Absent in a redacted archive, where `open` delivers `size` zero bytes. */
  readonly sha256?: string | undefined;
  readonly origin?: string | undefined;
  /** The archive that has the content, if this one lacks it. `open` then throws a RefusalError. */
  readonly base?: Base | undefined;
}

/** Every method can be called again, and several readings may run at once. Damage is an ArchiveError. */
export interface Archive {
  readonly manifest: Manifest;
  readonly limits: Limits;
  /** What the zip's directory gives away: `entry-missing`, `entry-unexpected`, and `entry-altered` by size. */
  readonly entryProblems: readonly Problem[];

  report(): Promise<readonly ReportItem[]>;
  /** The cases of the report's items, in batches. An archive without a list of them gives its examples. */
  cases(): AsyncIterable<readonly ReportCase[]>;
  /**
   * A table's lines in batches, malformed ones as they are. Throws after the last batch unless size, hash and row count
   * match the manifest and all of it was UTF-8.
   */
  lines(kind: string, table: string): AsyncIterable<readonly string[]>;
  /** `lines` through `parseRow`; nothing for a table that the manifest does not list. */
  rows(kind: string, table: string): AsyncIterable<readonly Row[]>;
  /**
   * The stored files in order, from the index alone. Opening them in order, a few at a time, is the fast path, but
   * any of them can be opened for as long as the archive is open. Only a reading to the end proves the index right.
   */
  blobs(): AsyncIterable<ArchivedBlob>;
  /** Reads the index, and returns a way to the content that this archive holds itself. */
  contentByHash(): Promise<FindContent>;
  /** Reads all file content and returns what is wrong with it instead of throwing, `entryProblems` about it included. */
  checkBlobs(onBytes?: (bytes: number) => void): Promise<readonly Problem[]>;
}

/** An archive that its opener must close. */
export interface OpenArchive extends Archive {
  close(): Promise<void>;
}

export interface WrittenArchive {
  readonly manifest: Manifest;
  /** The length of the output, encrypted if it is. */
  readonly bytes: number;
}
