import type { RawBuilder } from 'kysely';
import type { CaseObject, Member, Row } from '#archive';
import type { Cell, QuotaModule, Store } from '#ox';
import type { Arrival } from './arrival.js';
import { describeObject } from './example.js';
import type { Facts } from './facts.js';
import type { Merge } from './merge.js';
import type { Role } from './role.js';
import { personalText, plain } from './roles.js';
import type { Scope } from './scope.js';
import type { Selections } from './selection.js';
import type { Source } from './source.js';
import type { ColumnOf, TableName } from './table-name.js';

export type Lookups = Readonly<Record<string, Cell | undefined>>;

/** Export's conversions of one table, beyond what its roles do. No query can run while rows are being read. */
export interface Settler {
  /** Further values to select with each row, usually subqueries. */
  readonly lookups?: Readonly<Record<string, RawBuilder<unknown>>>;
  /** May change the row, which its roles see afterwards. Undefined leaves it out, and must be reported. */
  row?(row: Row, lookups: Lookups): Row | undefined;
  /** Turns a row into several, before `row` sees them. Undefined where it stays one. */
  copies?(row: Row): readonly Row[] | undefined;
  /** Rows to add after the selected ones. */
  more?(): AsyncIterable<Row[]> | Iterable<Row[]>;
  /** The store that holds a row's file. Default: the context's. */
  store?(lookups: Lookups): Store;
}

/** What must hold in an archive, beyond what the roles demand. Each returns what is wrong, if anything is. */
export interface Rules {
  row?(row: Row): string | undefined;
  /** Also called when the archive lacks the table. */
  end?(rows: number): string | undefined;
}

/** How to speak of a row. */
export interface About<Column extends string = string> {
  readonly noun: string;
  /** The column that holds its name. */
  readonly name?: Column;
  /** The column with the ID of the item that the row is, or belongs to. */
  readonly item?: Column;
  /** The row belongs to the item, and yet holds the item's name. */
  readonly namesItem?: boolean;
  /** The column with the item's folder. */
  readonly folder?: Column;
  /** The columns that a list shows beside the name, such as addresses. */
  readonly details?: readonly Column[];
}

interface Behaviour {
  /** The quota on the number of objects that its rows count against. */
  readonly quota?: QuotaModule;
  /** `--drop-table` leaves it out even where the target has it. */
  readonly droppable?: boolean;
  /** What follows where the target lacks the table, if that is more than the loss of its rows. A sentence. */
  readonly ifLacking?: string;
  /** Earlier releases did not export it, so an archive without it says nothing about these rows. */
  readonly addedLater?: boolean;
  /** Several kinds declare this table, and other rows decide which of them selects a row. Only for a small table. */
  readonly kindVaries?: boolean;
  /**
   * Its rows can join several members, so it is selected, settled and checked once, with the scope of the whole team.
   * Any other table is handled member by member.
   */
  readonly shared?: boolean;
  /** The archive's ID of the user whose row this is, where neither an `owner()` column nor a folder or item says so. */
  owner?(row: Row, facts: Facts): unknown;
  /** The IDs that `settle` gives to copies of rows, where an earlier table can refer to them. */
  furtherIds?(scope: Scope): Promise<Iterable<number>>;
  settle?(source: Source): Settler | Promise<Settler>;
  rules?(facts: Facts, member: Member): Rules;
  /** Changes a renumbered row to fit the target. Undefined leaves it out. Import and verify both apply it. */
  adapt?(row: Row, arrival: Arrival): Row | undefined;
  /** For what the kind's `finish` may have changed: the expected row with that change, if `actual` shows it. */
  accept?(expected: Row, actual: Row, arrival: Arrival): Row;
}

export interface Declaration<Name extends TableName> extends Behaviour {
  readonly about: About<ColumnOf<Name>>;
  /** Which rows are the user's. The context is implied. */
  rows(scope: Scope): Selections<Name> | Promise<Selections<Name>>;
  /** The columns that tell one of these rows from another. */
  readonly key: readonly ColumnOf<Name>[];
  /** Only for a `settle` that depends on the order. */
  readonly orderBy?: readonly ColumnOf<Name>[];
  readonly columns: Partial<Record<ColumnOf<Name>, Role>>;
  /** Those outside the key that redaction would empty, although OX forbids NULL. A test compares them with the schemas. */
  readonly notNull?: readonly ColumnOf<Name>[];
  /** What becomes of its rows in a user who exists. Default: they are added. */
  readonly merge?: Merge<ColumnOf<Name>>;
  /** Short for columns with the role `plain`, and `personalText`. */
  readonly plain?: readonly ColumnOf<Name>[];
  readonly personal?: readonly ColumnOf<Name>[];
}

/** A declaration as the steps see it. */
export interface Table extends Behaviour {
  readonly name: TableName;
  readonly about: About;
  rows(scope: Scope): Selections<TableName> | Promise<Selections<TableName>>;
  readonly key: readonly string[];
  readonly orderBy?: readonly string[];
  readonly merge?: Merge;
  readonly notNull?: readonly string[];
  /** The columns that tell its rows apart in a whole team: the owner, and the key. */
  readonly teamKey: readonly string[];
  readonly roles: ReadonlyMap<string, Role>;
  /** The roles that export and import have to act on. */
  readonly active: readonly (readonly [column: string, role: Role])[];
}

export function table<Name extends TableName>(name: Name, declaration: Declaration<Name>): Table {
  const { columns, plain: plainColumns = [], personal = [], ...rest } = declaration;
  const roles = new Map<string, Role>([
    ...(Object.entries(columns) as [string, Role][]),
    ...plainColumns.map((column) => [column, plain()] as const),
    ...personal.map((column) => [column, personalText()] as const),
  ]);
  const active = [...roles].filter(([, role]) => role.map || role.derive || role.file || role.pick);
  const owners = active.filter(([, role]) => role.owns).map(([column]) => column);
  return { ...rest, name, roles, active, teamKey: [...new Set([...owners, ...rest.key])] };
}

/** A row as the case of a finding. Never shows a secret. */
export function caseOf({ about, key, roles }: Table, row: Row): { object: CaseObject } {
  const ids = key.filter((column) => column !== about.name && roles.get(column)?.privacy === 'keep');
  const values = ids.map((column) => row[column]);
  const name = about.name && row[about.name];
  const id = values.length > 1 ? values.join('/') : values[0];
  return { object: { noun: about.noun, id, name: name ? String(name) : undefined } };
}

/** Such as `contact 17 "Ada Example"`. */
export function describeRow(table: Table, row: Row): string {
  return describeObject(caseOf(table, row).object);
}
