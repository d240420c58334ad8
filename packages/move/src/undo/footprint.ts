import { hash } from 'node:crypto';
import { sql } from 'kysely';
import type { Row } from '#archive';
import { KINDS, type Leaving, madePrincipals, type Remnant, remnantsOf, SORTING_COLUMNS } from '#kinds';
import {
  IdSet,
  type IdSpace,
  isId,
  type Kind,
  parseId,
  Report,
  type Scope,
  type Selection,
  type Selections,
  type Settler,
  storedRows,
  type Table,
  type TableName,
  TeamRecord,
} from '#model';
import { type Context, contextStore, type Store } from '#ox';
import { fileColumnsOf } from '../check/file-uses.js';
import { isChangedSetting } from '../merge/added-rows.js';
import type { Merged } from '../merge/merged.js';
import { valuesMatch } from '../merge/updates.js';
import { type Member, scopeOfTeam } from './members.js';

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

/** A Drive file lies in the store of its folder's owner. The table's settler finds that store, as it does for export. */
async function driveStoresOf(scope: Scope, table: Table): Promise<Pick<Settler, 'lookups' | 'store'>> {
  const isDrive = table.active.some(([, { file }]) => file?.store === 'drive');
  return (isDrive && (await table.settle?.({ scope, report: new Report(), choices: {} }))) || {};
}

/** All that taking an import back deletes, as one snapshot shows it. Finding it changes nothing. */
export class Footprint implements Leaving {
  readonly members: IdSet;
  readonly accounts: IdSet;
  readonly record: TeamRecord;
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
  readonly #grants = new Set<string>();
  readonly #ids = new Map<string, IdSet>();

  static async of(context: Context, members: readonly [Member, ...Member[]]): Promise<Footprint> {
    const team = await scopeOfTeam(context, members);
    const { schema } = team;
    const footprint = new Footprint(team, members);
    for (const kind of KINDS.toReversed()) {
      for (const table of kind.tables.toReversed()) {
        for (const part of team.partsFor(table)) {
          const { merged } = members.find(({ user, merged }) => merged && part.users.has(user.id)) ?? {};
          await footprint.#addRows(part, merged, kind, table);
        }
        footprint.#addOwnedRows(table);
      }
    }
    const remnants = remnantsOf(footprint, schema).filter(({ table }) => schema.tables.has(table));
    for (const remnant of remnants) await footprint.#noteRemnant(team, remnant);
    footprint.deletions.unshift(...remnants);
    return footprint;
  }

  private constructor(team: Scope, members: readonly Member[]) {
    this.#context = team.context;
    this.members = team.users;
    this.record = team.record ?? new TeamRecord();
    for (const [{ name }, made] of madePrincipals(team)) this.#ids.set(name, made);
    this.accounts = new IdSet(members.filter(({ merged }) => !merged).map(({ user }) => user.id));
  }

  hasGranted(folder: unknown, grantee: unknown): boolean {
    return this.#grants.has(`${folder} ${grantee}`);
  }

  ids({ name }: IdSpace): IdSet {
    const ids = this.#ids.get(name) ?? new IdSet();
    this.#ids.set(name, ids);
    return ids;
  }

  /** Of users whom the import created, every row goes. Where one of the scope existed, the receipt tells which. */
  async #addRows(scope: Scope, merged: Merged | undefined, kind: Kind, table: Table): Promise<void> {
    const isImported = merged?.importedIn(table);
    const fileColumns = fileColumnsOf(table);
    const declaring = table.active.filter(([, role]) => role.declares && !role.reserves && role.space);
    const columns = scope.schema.tables.get(table.name);
    const drive = await driveStoresOf(scope, table);
    const files: { store: Store | undefined; location: string; size: number }[] = [];
    const keys: Row[] = [];
    for await (const { rows, lookups } of storedRows(scope, table, drive.lookups)) {
      for (const [index, row] of rows.entries()) {
        if (isImported?.(row) === false) continue;
        if (merged && isChangedSetting(merged.receipt, kind.name, table, row)) {
          this.kept.push({ table, row });
          continue;
        }
        if (merged && table.name === 'oxfolder_permissions' && row.system === 0)
          this.#grants.add(`${row.fuid} ${row.permission_id}`);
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
          const store = drive.store?.(lookups[index] ?? {});
          if (row[column]) files.push({ store, location: String(row[column]), size });
        }
      }
    }
    const ofContext = files.some(({ store }) => !store) ? await contextStore(this.#context) : undefined;
    for (const { store = ofContext as Store, location, size } of files)
      this.#filesIn(store).recorded.set(location, size);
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
