import { hash } from 'node:crypto';
import { sql } from 'kysely';
import type { Row } from '#archive';
import { KINDS, type Leaving, type Remnant, remnantsOf, SORTING_COLUMNS } from '#kinds';
import {
  IdSet,
  type IdSpace,
  isId,
  type Kind,
  parseId,
  Scope,
  type Selection,
  type Selections,
  storedRows,
  type Table,
  type TableName,
} from '#model';
import { type Context, contextStore, type Store, storeOfUser } from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { isChangedSetting } from '../merge/added-rows.js';
import { valuesMatch } from '../merge/updates.js';
import type { Member } from './members.js';

const KEYS_PER_STATEMENT = 200;

export interface Deletion {
  readonly table: TableName;
  readonly rows: Selections<TableName>;
}

export interface StoredFiles {
  readonly store: Store;
  /** The size that each file's row records, by location. */
  readonly recorded: Map<string, number>;
  /** Files that the store's usage does not count. */
  readonly uncounted: string[];
}

/** The rows of a table that are of the sort that its declaration is about. */
export function sortOf({ roles }: Table): Selection<TableName> {
  const fixed = SORTING_COLUMNS.map((column) => [column, roles.get(column)?.derive?.({}, undefined as never)]);
  return Object.fromEntries(fixed.filter(([, value]) => value !== undefined));
}

export const ownerColumns = ({ active }: Table) => active.filter(([, role]) => role.owns).map(([column]) => column);

/** All that taking an import back deletes, as one snapshot shows it. Finding it changes nothing. */
export class Footprint implements Leaving {
  readonly members: IdSet;
  readonly accounts: IdSet;
  /** In an order that the foreign keys allow. They can overlap. */
  readonly deletions: Deletion[] = [];
  /** By the owner of the store. */
  readonly files = new Map<number, StoredFiles>();
  /** What the users whom the import created have of each kind. */
  readonly rowsOfKind = new Map<string, number>();
  /** What they have made outside all kinds, such as `2 application passwords`. */
  readonly extras: string[] = [];
  /** Rows that the import added to an existing user, and that stay because they have changed since. */
  readonly kept: { table: Table; row: Row }[] = [];
  rows = 0;
  /** Differs as soon as one of the rows does. */
  digest = 0n;
  readonly #context: Context;
  readonly #ids = new Map<string, IdSet>();

  static async of(context: Context, members: readonly Member[]): Promise<Footprint> {
    const footprint = new Footprint(context, members);
    const schema = await context.schema();
    const scopes = members.map((member) => ({ member, scope: new Scope(context, schema, member.user.id, KINDS) }));
    for (const kind of KINDS.toReversed()) {
      for (const table of kind.tables.toReversed()) {
        for (const { member, scope } of scopes) await footprint.#addRows(scope, member, kind, table);
        footprint.#addOwnedRows(table);
      }
    }
    const remnants = remnantsOf(footprint, schema).filter(({ table }) => schema.tables.has(table));
    for (const remnant of remnants) await footprint.#noteRemnant(new Scope(context, schema, 0, []), remnant);
    footprint.deletions.unshift(...remnants);
    return footprint;
  }

  private constructor(context: Context, members: readonly Member[]) {
    this.#context = context;
    this.members = new IdSet(members.map(({ user }) => user.id));
    this.accounts = new IdSet(members.filter(({ merged }) => !merged).map(({ user }) => user.id));
  }

  ids({ name }: IdSpace): IdSet {
    const ids = this.#ids.get(name) ?? new IdSet();
    this.#ids.set(name, ids);
    return ids;
  }

  /** Of a user whom the import created, every row goes. Of one who existed, the receipt tells which. */
  async #addRows(scope: Scope, { merged }: Member, kind: Kind, table: Table): Promise<void> {
    const isImported = merged?.importedIn(table);
    const fileColumns = fileColumnsOf(table);
    const declaring = table.active.filter(([, role]) => role.declares && !role.reserves && role.space);
    const columns = scope.schema.tables.get(table.name);
    const files: { drive: boolean; location: string; size: number }[] = [];
    const keys: Row[] = [];
    for await (const { rows } of storedRows(scope, table)) {
      for (const row of isImported ? rows.filter(isImported) : rows) {
        if (merged && isChangedSetting(merged.receipt, kind.name, table, row)) {
          this.kept.push({ table, row });
          continue;
        }
        this.rows++;
        this.digest += BigInt(`0x${hash('sha1', JSON.stringify(row))}`);
        if (merged) keys.push(Object.fromEntries(table.teamKey.map((column) => [column, row[column]])));
        else this.rowsOfKind.set(kind.name, (this.rowsOfKind.get(kind.name) ?? 0) + 1);
        for (const [column, role] of declaring) {
          const [space, id] = [role.space?.(row), parseId(row[column]) ?? row[column]];
          if (space && isId(id) && id !== space.constant) this.ids(space).add(id);
        }
        for (const { column, file } of fileColumns(row)) {
          const size = Number(row[file.size ?? ''] ?? 0);
          if (row[column]) files.push({ drive: file.store === 'drive', location: String(row[column]), size });
        }
      }
    }
    await this.#addFiles(scope.user, files);
    if (!merged) this.deletions.push({ table: table.name, rows: await table.rows(scope) });
    for (let start = 0; start < keys.length; start += KEYS_PER_STATEMENT) {
      const matches = keys.slice(start, start + KEYS_PER_STATEMENT).map((key) => sql`(${valuesMatch(columns, key)})`);
      this.deletions.push({ table: table.name, rows: { ...sortOf(table), where: sql.join(matches, sql` OR `) } });
    }
  }

  /** A user also owns rows that export passes over, such as an alarm in a shared calendar. */
  #addOwnedRows(table: Table): void {
    const owners = ownerColumns(table).map((column) => [column, this.accounts]);
    if (owners.length > 0) this.deletions.push({ table: table.name, rows: Object.fromEntries(owners) });
  }

  async #addFiles(user: number, files: readonly { drive: boolean; location: string; size: number }[]): Promise<void> {
    for (const isDrive of new Set(files.map(({ drive }) => drive))) {
      const { recorded } = this.#filesIn(
        await (isDrive ? storeOfUser(this.#context, user) : contextStore(this.#context)),
      );
      for (const { drive, location, size } of files) if (drive === isDrive) recorded.set(location, size);
    }
  }

  async #noteRemnant(scope: Scope, { table, rows, counted, file }: Remnant): Promise<void> {
    const count = counted ? await scope.count(table, rows) : 0;
    if (counted && count > 0) this.extras.push(`${count} ${counted[count === 1 ? 0 : 1]}`);
    const locations: string[] = [];
    for await (const batch of file ? scope.select(table, rows, [sql.id(file)]) : []) {
      for (const [location] of batch) if (location) locations.push(String(location));
    }
    if (locations.length > 0) this.#filesIn(await contextStore(this.#context)).uncounted.push(...locations);
  }

  #filesIn(store: Store): StoredFiles {
    const files = this.files.get(store.owner) ?? { store, recorded: new Map(), uncounted: [] };
    this.files.set(store.owner, files);
    return files;
  }
}
