import { type Compilable, type RawBuilder, sql } from 'kysely';
import type { Cell, Context, LiveSchema, UserTables } from '#ox';
import { IdSet, isId, parseId } from './id-set.js';
import type { IdSpace } from './id-space.js';
import type { Role } from './role.js';
import { type Selection, type Selections, whereClauses } from './selection.js';
import type { ColumnOf, TableName } from './table-name.js';
import type { TeamRecord } from './team-record.js';

/** Works something out about a user's data. `Scope.once` runs each loader one time. */
export type Loader<T> = (scope: Scope) => Promise<T>;

interface SelectOptions {
  readonly distinct?: boolean;
  /** Of each query. */
  readonly limit?: number;
  readonly orderBy?: readonly string[] | undefined;
}

/** As much of a kind as a scope needs to select its rows. */
export interface SelectableKind {
  readonly name: string;
  readonly tables: readonly {
    readonly name: TableName;
    readonly shared?: boolean;
    readonly active: readonly (readonly [column: string, role: Role])[];
    rows(scope: Scope): Selections<TableName> | Promise<Selections<TableName>>;
  }[];
}

/** Who moves together, and the public folders that go with them. */
export interface Team {
  readonly users: readonly number[];
  /** The top folders of the chosen trees. */
  readonly publicFolders?: readonly number[] | undefined;
  /** For a copy: what its import has recorded. The target's other groups and resources are none of the copy's. */
  readonly record?: TeamRecord | undefined;
}

/** A team or one of its members, in one context, and the kinds in question: all that a selection may depend on. */
export class Scope<Kind extends SelectableKind = SelectableKind> {
  readonly context: Context;
  readonly schema: LiveSchema;
  /** The member. In the scope of a team, it is the first one. */
  readonly user: number;
  /** The member, or all members in the scope of a team. */
  readonly users: IdSet;
  /** None in the scope of one member among several. */
  readonly publicFolders: IdSet;
  readonly record: TeamRecord | undefined;
  /** For a team of one, this very scope is the team's and the member's. */
  readonly team: Scope<Kind>;
  readonly members: readonly Scope<Kind>[];
  readonly kinds: readonly Kind[];
  readonly #loaded = new Map<Loader<unknown> | string, Promise<unknown>>();

  constructor(context: Context, schema: LiveSchema, who: number | Team, kinds: readonly Kind[], team?: Scope<Kind>) {
    const { users, publicFolders = [], record }: Team = typeof who === 'number' ? { users: [who] } : who;
    this.record = record;
    this.context = context;
    this.schema = schema;
    this.user = users[0] as number;
    this.users = new IdSet(users);
    this.publicFolders = new IdSet(publicFolders);
    this.kinds = kinds;
    this.team = team ?? this;
    this.members = users.length === 1 ? [this] : users.map((user) => new Scope(context, schema, user, kinds, this));
  }

  /** Whether several users move together. */
  get isTeam(): boolean {
    return this.team.members.length > 1;
  }

  /** Whether anything joins the copied folders to somebody else than their owner: a teammate, or a public folder. */
  get isJoined(): boolean {
    return this.isTeam || this.team.publicFolders.size > 0;
  }

  /** A copy's groups or resources, the merged ones included. Undefined in a source, where they must be looked for. */
  given(space: IdSpace): IdSet | undefined {
    const { record } = this.team;
    if (!record) return undefined;
    const [first, last] = record.rangeOf(space);
    const made = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    return new IdSet([...made, ...record.pinnedOnto(space)]);
  }

  withoutMerged(space: IdSpace, ids: IdSet): IdSet {
    const merged = new Set(this.team.record?.pinnedOnto(space));
    return new IdSet(ids.values.filter((id) => !merged.has(id)));
  }

  /** Whether a user moves, in any member's scope. */
  moves(user: unknown): boolean {
    return isId(user) && this.team.users.has(user);
  }

  /** The scopes whose selections together give a table's rows. */
  partsFor(table: { readonly shared?: boolean }): readonly Scope<Kind>[] {
    return table.shared ? [this] : this.members;
  }

  /** The same people, with other kinds in question. */
  withKinds(kinds: readonly Kind[]): Scope<Kind> {
    const users = this.members.map(({ user }) => user);
    return new Scope(this.context, this.schema, { users, publicFolders: [...this.publicFolders.values] }, kinds);
  }

  carries(kind: string): boolean {
    return this.kinds.some(({ name }) => name === kind);
  }

  once<T>(loader: Loader<T>): Promise<T> {
    return this.#remember(loader, loader);
  }

  /** The IDs of the selected rows of a space. None, if its kind is not in question. */
  ids(space: IdSpace): Promise<IdSet> {
    return this.#remember(space.name, async () => {
      const ids = new IdSet();
      for (const table of this.kinds.flatMap(({ tables }) => tables)) {
        for (const [column, role] of table.active) {
          if (role.declares !== space || role.reserves) continue;
          for (const part of this.partsFor(table)) await this.#collect(ids, table.name, await table.rows(part), column);
        }
      }
      return ids;
    });
  }

  /** The IDs in one column of some rows. `distinct` pays where few IDs are repeated many times. */
  async column<Name extends TableName>(
    name: Name,
    selections: Selections<Name>,
    column: ColumnOf<Name>,
    { distinct = false } = {},
  ): Promise<IdSet> {
    const ids = new IdSet();
    await this.#collect(ids, name, selections, column, { distinct });
    return ids;
  }

  /** Calls `visit` with some columns of each row. */
  async each<Name extends TableName, Column extends ColumnOf<Name>>(
    name: Name,
    selections: Selections<Name>,
    columns: readonly Column[],
    visit: (row: Pick<UserTables[Name], Column>) => void,
    options?: SelectOptions,
  ): Promise<void> {
    const expressions = columns.map((column) => sql.id(column));
    for await (const batch of this.select(name, selections, expressions, options)) {
      for (const cells of batch) {
        const row: Record<string, unknown> = {};
        for (const [index, column] of columns.entries()) row[column] = cells[index];
        visit(row as Pick<UserTables[Name], Column>);
      }
    }
  }

  async count<Name extends TableName>(name: Name, selections: Selections<Name>): Promise<number> {
    let count = 0;
    for await (const batch of this.select(name, selections, [sql`COUNT(*)`])) count += Number(batch[0]?.[0]);
    return count;
  }

  /** Streams the rows. */
  async *select<Name extends TableName>(
    name: Name,
    selections: Selections<Name>,
    expressions: readonly RawBuilder<unknown>[],
    options?: SelectOptions,
  ): AsyncGenerator<Cell[][]> {
    for (const query of this.queries(name, selections, expressions, options))
      yield* this.context.connection.stream(query);
  }

  /** The queries that together find the rows. There is none for a table that the schema lacks, or that is known to be empty. */
  *queries<Name extends TableName>(
    name: Name,
    selections: Selections<Name>,
    expressions: readonly RawBuilder<unknown>[],
    { distinct, orderBy, limit }: SelectOptions = {},
  ): Generator<Compilable> {
    const columns = this.schema.tables.get(name);
    if (!columns || this.context.isKnownEmpty(name)) return;
    const head = sql`SELECT ${sql.raw(distinct ? 'DISTINCT ' : '')}${sql.join(expressions)} FROM ${sql.id(name)}`;
    const order = orderBy ? sql` ORDER BY ${sql.join(orderBy.map((column) => sql.id(column)))}` : sql``;
    const tail = limit === undefined ? order : sql`${order} LIMIT ${limit}`;
    for (const where of whereClauses(this.context.id, columns, selections)) {
      yield { compile: () => sql`${head} WHERE ${where}${tail}`.compile(this.context.db) };
    }
  }

  /** The IDs in a column of some rows, unless there are more than `most` rows. It costs no more than reading that many. */
  async columnIfFew<Name extends TableName>(
    name: Name,
    selection: Selection<Name>,
    column: ColumnOf<Name>,
    most: number,
  ): Promise<IdSet | undefined> {
    const ids = new IdSet();
    return (await this.#collect(ids, name, selection, column, { limit: most + 1 })) <= most ? ids : undefined;
  }

  async #collect(
    ids: IdSet,
    name: TableName,
    selections: Selections<TableName>,
    column: string,
    options?: SelectOptions,
  ) {
    let rows = 0;
    for await (const batch of this.select(name, selections, [sql.id(column)], options)) {
      rows += batch.length;
      for (const cells of batch) {
        const id = parseId(cells[0]) ?? cells[0];
        if (isId(id)) ids.add(id);
      }
    }
    return rows;
  }

  #remember<T>(key: Loader<T> | string, load: Loader<T>): Promise<T> {
    if (!this.#loaded.has(key)) this.#loaded.set(key, load(this));
    return this.#loaded.get(key) as Promise<T>;
  }
}
