import type { Row, Value } from '#archive';
import type { Arrival } from './arrival.js';
import type { Finding } from './finding.js';
import { SETTING_KEPT } from './findings.js';
import type { IdSpace } from './id-space.js';
import type { Report } from './report.js';
import type { Scope } from './scope.js';
import type { TableName } from './table-name.js';

/** What a table's `match` sees and decides, before any ID is given out. All IDs are the archive's, except `onto`. */
export interface Matching {
  /** The user who exists. */
  readonly scope: Scope;
  readonly arrival: Arrival;
  readonly report: Report;
  /** The member's rows of this table in the archive, or of the first one with that name. */
  archived(table?: TableName): AsyncIterable<Row>;
  /** The rows that the user has already. */
  present(table?: TableName): AsyncIterable<Row>;
  /** The archive's object becomes the target's, and what belongs to it is added to that. */
  pin(space: IdSpace, id: number, onto: number): void;
  /**
   * The target has this very object, so neither it nor its parts are written, and references lead to the target's.
   * It counts as lost unless it is identical. Without `identical`, the rows of both are compared.
   */
  skip(space: IdSpace, id: number, onto: number, identical?: boolean): void;
  /** The target's ID for an object that is pinned or skipped. */
  pinned(space: IdSpace, id: Value | undefined): number | undefined;
  /** Gives an archived row other values, such as a free name. None of them may be a reference. */
  change(row: Row, values: Row): void;
  /** Leaves an archived row out, which nothing else refers to. */
  leaveOut(row: Row): void;
  /** Whether a blob of the archive has the same bytes as a file in the user's Drive store. */
  sameContent(blob: Value, location: Value): Promise<boolean>;
}

/** Tells what came after an import from what was there before. */
export interface ImportMoment {
  readonly time: number;
  /** The highest ID that the import has reserved. */
  lastId(space: IdSpace): number;
}

/** What becomes of a table's rows when they go into a user who exists. Without it, they are simply added. */
export interface Merge<Column extends string = string> {
  /** Decides which of the archive's objects the user has already. Tables are asked in the order of their kinds. */
  match?(matching: Matching): Promise<void>;
  /** In a team, `match` also sees the items that another member owns and this one takes part in. */
  readonly takesPart?: boolean;
  /** The columns by which a renumbered row meets one that the user has. Default: the key. */
  readonly by?: readonly Column[];
  /** The values that the user's row takes from the archive's row that meets it. The latter is not written. */
  update?(row: Row, present: Row, arrival: Arrival): Row;
  /** Whether a row that meets none is added. Default: yes. */
  adds?(row: Row): boolean;
  /** For a row of which something does not arrive, apart from the columns in `targets`. */
  readonly kept?: Finding | ((row: Row) => Finding | undefined);
  readonly targets?: readonly Column[];
  /** `update` only fills and adds, so that no value of the user is replaced. */
  readonly onlyAdds?: boolean;
  /** Columns that `update` adds to. Undo subtracts from one that has grown since. */
  readonly counters?: readonly Column[];
  /** For undo: a flag that `update` may have set, and that must stay for what the user has added since. */
  neededFlag?(row: Row, scope: Scope, since: ImportMoment): Promise<Column | undefined>;
  /** A time in milliseconds, by which sync clients ask for changes. It is raised in each row that is written. */
  readonly stamp?: Column;
  /** Its rows only point at their item, and are no part of it. */
  readonly refersOnly?: boolean;
}

/** The archive's values of these columns, where it has any. */
export function valuesOf(row: Row, columns: readonly string[]): Row {
  return Object.fromEntries(columns.flatMap((column) => (row[column] === undefined ? [] : [[column, row[column]]])));
}

/** Provisioning owns the table, and would overwrite it: nothing of the archive is written. */
export const targetOnly = (kept: Finding): Merge<never> => ({ update: () => ({}), adds: () => false, kept });

/** A row that the user has stays as it is. The others are added. */
export const targetWins = (kept: Finding = SETTING_KEPT): Merge<never> => ({ update: () => ({}), kept });

/** A row that the user has takes the archive's values. The others are added. */
export const archiveWins: Merge<never> = { update: (row) => row };

/** Every row is added, and the receipt lists it. For a table in whose rows no ID tells which item they belong to. */
export const addedByKey: Merge<never> = { adds: () => true };
