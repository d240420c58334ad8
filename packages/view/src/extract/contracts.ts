import type { Manifest, Member, ReportItem } from '#archive';
import type { ArchiveInputOptions, BaseOptions } from '#move';

export type VcardVersion = '3.0' | '4.0';

export interface ExtractOptions extends ArchiveInputOptions, BaseOptions {
  /** A directory that is new or empty. */
  readonly output: string;
  /** Accept a directory that is not empty, and replace files of the same name in it. */
  readonly force?: boolean | undefined;
  /** Also write the versions of Drive files other than the current ones. */
  readonly versions?: boolean | undefined;
  /** Default: 4.0. */
  readonly vcardVersion?: VcardVersion | undefined;
}

export interface ExtractResult {
  readonly source: Manifest['source'];
  /** Only for a team: all its members. */
  readonly users?: readonly Member[];
  /** What was written. */
  readonly files: number;
  readonly bytes: number;
  readonly items: Readonly<Record<'driveFiles' | 'versions' | 'attachments' | 'contacts' | 'events' | 'tasks', number>>;
  /** What was renamed, converted or not extracted. Every renaming is among the examples. */
  readonly report: readonly ReportItem[];
}
