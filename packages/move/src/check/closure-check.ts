import { type Manifest, type Member, membersOf, type Row, tableEntry, type Value } from '#archive';
import type { Problem } from '#errors';
import type { TableOfKind } from '#model';
import {
  allowsStandIns,
  ByMember,
  carriedKinds,
  describeRow,
  Facts,
  familyOf,
  IdSet,
  type IdSpace,
  identity,
  OUTSIDE,
  objectOwners,
  ownerIn,
  pickByOwner,
  possibleRoles,
  type References,
  type Role,
  roleIn,
  type Table,
} from '#model';
import { notePassword } from '../secrets/stored-passwords.js';
import { KeyHashes } from './key-hash.js';

export interface DeclaredIds {
  readonly space: IdSpace;
  readonly ids: IdSet;
}

/** Collects the IDs that rows declare, by space. */
export class IdDirectory {
  readonly spaces = new Map<string, DeclaredIds>();

  add(space: IdSpace, id: number): void {
    if (id === space.constant) return;
    let declared = this.spaces.get(space.name);
    if (!declared) {
      declared = { space, ids: new IdSet() };
      this.spaces.set(space.name, declared);
    }
    declared.ids.add(id);
  }

  has(space: IdSpace, id: number): boolean {
    return this.spaces.get(space.name)?.ids.has(id) ?? false;
  }
}

export interface TableCheck {
  row(row: Row, line: number): void;
  end(): void;
}

interface Place {
  readonly entry: string;
  line: number;
  column: string;
}

/**
 * Checks that rows are closed: that each reference points at something among them, and that each table's rules hold.
 * It sees every row once, in table order. Validate runs it on an archive, and export on what it is writing.
 */
export class ClosureCheck {
  readonly facts = new Facts();
  readonly directory = new IdDirectory();
  readonly team: { readonly contextId: number; readonly members: readonly number[] };
  readonly #members: ByMember<Member>;
  readonly #report: (problem: Problem) => void;
  /** For each family of IDs that can still grow, the last table that declares some. */
  readonly #open = new Map<string, Table>();
  readonly #deferred: (Place & { readonly space: IdSpace; readonly id: number })[] = [];

  constructor(
    who: Pick<Manifest, 'source' | 'otherMembers'>,
    tables: readonly TableOfKind[],
    report: (problem: Problem) => void,
  ) {
    const members = membersOf(who);
    this.team = { contextId: who.source.contextId, members: members.map(({ userId }) => userId) };
    this.#members = new ByMember(this.team.members, (_, index) => members[index] as Member);
    this.#report = report;
    for (const { kind, table } of tables) {
      this.facts.get(carriedKinds).add(kind.name);
      for (const [, { declares }] of table.active) if (declares) this.#open.set(declares.name, table);
    }
  }

  /** Whether all rows that declare IDs of this space have been seen. */
  isComplete(space: IdSpace): boolean {
    return !this.#open.has(familyOf(space));
  }

  /**
   * `columns` are those that the table has in the archive. With `mapped`, the rows come straight from export's mapper,
   * which has just judged their references and derived their values by the same roles. Stored passwords are still noted.
   */
  begin({ kind, table }: TableOfKind, columns: { has(column: string): boolean }, { mapped = false } = {}): TableCheck {
    const isOpenQuestion = (role: Role) => role.declares || role.counts || role.secret || (role.required && !role.map);
    const active = table.active
      .filter(([column, role]) => !mapped || !columns.has(column) || possibleRoles(role).some(isOpenQuestion))
      .map(([column, role]) => ({ column, role }));
    const place: Place = { entry: tableEntry(kind.name, table.name), line: 0, column: '' };
    const rules = this.#rulesOf(table);
    const noteOwners = this.#ownerNoting(table);
    const keys = new KeyHashes(this.team.members.length > 1 ? table.teamKey : table.key);
    const dropped: string[] = [];
    let declaring = false;
    let checked: Value = '';
    let rows = 0;
    let complete = true;
    const isKnown = (space: IdSpace, id: number) => {
      if (declaring) this.directory.add(space, id);
      else if (this.isComplete(space)) return this.directory.has(space, id);
      else this.#deferred.push({ ...place, space, id });
      return true;
    };
    const team = identity(this.team, this.facts, isKnown, (facts, ciphertext, account, key) =>
      notePassword(
        facts,
        ciphertext,
        { account, table: table.name, column: place.column, value: String(checked) },
        key,
      ),
    );
    const drop = (part: string) => void dropped.push(part);
    const referencesOf = pickByOwner(
      table,
      this.facts,
      new ByMember<References>(this.team.members, (id) => ({ ...team.of(id), dropped: drop })),
    );
    const problem = (code: string, message: string, line?: number) =>
      this.#report({ code, message, entry: place.entry, line });

    const checkValue = (column: string, role: Role, row: Row, references: References): string | undefined => {
      const value = row[column];
      if (role.derive && columns.has(column)) {
        const derived = role.derive(row, references.facts);
        if (derived !== value) return `${column} must be ${JSON.stringify(derived ?? null)}`;
      }
      if (value === undefined) return role.required ? `${column} is missing` : undefined;
      if (role.counts) this.#count(role.counts, value);
      place.column = column;
      checked = value;
      declaring = role.declares !== undefined;
      if (role.map?.(value, references, row) === OUTSIDE) {
        return `${column}${role.secret ? '' : ` ${JSON.stringify(value).slice(0, 100)}`} points outside the archive`;
      }
      return dropped.length > 0 ? `${column} points outside the archive (${dropped.splice(0).join(', ')})` : undefined;
    };

    return {
      row: (row, line) => {
        place.line = line;
        complete &&= line === ++rows;
        keys.add(row);
        noteOwners(row);
        const references = referencesOf(row);
        for (const { column, role } of active) {
          const fault = checkValue(column, roleIn(role, row), row, references);
          if (fault) problem('reference-invalid', `${describeRow(table, row)}: ${fault}`, line);
        }
        const fault = rules.row(row);
        if (fault) problem('rule-broken', `${describeRow(table, row)}: ${fault}`, line);
      },
      end: () => {
        const [first, second] = keys.duplicate() ?? [];
        if (first !== undefined && second !== undefined) {
          const which = complete ? `Lines ${first + 1} and ${second + 1}` : 'Two lines';
          problem(
            'row-duplicate',
            `${which} have the same ${table.key.join(' and ')}`,
            complete ? second + 1 : undefined,
          );
        }
        for (const fault of rules.end()) problem('rule-broken', `${table.name}: ${fault}`);
        for (const [family, last] of this.#open) if (last === table) this.#open.delete(family);
      },
    };
  }

  /** Checks the references to tables that came later. */
  finish(): void {
    for (const { space, id, entry, line, column } of this.#deferred.splice(0)) {
      if (this.directory.has(space, id)) continue;
      this.#report({
        code: 'reference-invalid',
        message: `${column} names ${space.name} ${id}, which is not in the archive`,
        entry,
        line,
      });
    }
  }

  /** A shared table has one set of rules, and any other one for each member. */
  #rulesOf(table: Table) {
    const ruled = table.shared ? this.team.members.slice(0, 1) : this.team.members;
    const all = new ByMember(ruled, (id) => {
      const member = this.#members.of(id);
      return { member, rules: table.rules?.(this.facts.of(id), member), rows: 0 };
    });
    const pick = pickByOwner(table, this.facts, all);
    return {
      row(row: Row) {
        const own = pick(row);
        own.rows++;
        return own.rules?.row?.(row);
      },
      end: () =>
        all.all.flatMap(({ member, rules, rows }) => {
          const fault = rules?.end?.(rows);
          return fault === undefined ? [] : ruled.length > 1 ? `for "${member.login}", ${fault}` : fault;
        }),
    };
  }

  /** Returns a function that remembers whose the objects are that a row declares, so that their parts are the same user's. */
  #ownerNoting(table: Table): (row: Row) => void {
    const declaring = table.active.filter(([, role]) => role.declares && role.space && !role.reserves);
    const isOneOwner = this.team.members.length === 1 && !allowsStandIns(this.facts);
    if (isOneOwner || declaring.length === 0) return () => {};
    const [owners, ownerOf] = [this.facts.get(objectOwners), ownerIn(table, this.facts)];
    return (row) => {
      for (const [column, role] of declaring) {
        const name = role.space?.(row).name as string;
        owners.set(name, (owners.get(name) ?? new Map()).set(Number(row[column]), ownerOf(row)));
      }
    };
  }

  #count(tally: NonNullable<Role['counts']>, value: unknown): void {
    const counts = this.facts.get(tally);
    counts.set(Number(value), (counts.get(Number(value)) ?? 0) + 1);
  }
}
