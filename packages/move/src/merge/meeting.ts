import * as z from 'zod';
import type { Row } from '#archive';
import { type Arrival, caseOf, type Merge, type Report, type Scope, type Table, valuesOf } from '#model';
import type { Landing } from '../import/landing.js';
import { REPLACED } from './findings.js';
import { presentRows } from './match.js';
import { stampOf, valuesSchema } from './pins.js';
import { contentColumns, keyOf } from './row-identity.js';

/** A change to a row that the user had. */
export const updateSchema = z.object({
  kind: z.string(),
  table: z.string(),
  /** The columns that find the row in its context. */
  where: valuesSchema,
  before: z.record(z.string(), z.union([z.string(), z.number(), z.null()])),
  after: valuesSchema,
});
export type Update = z.infer<typeof updateSchema>;

/** The database compares most keys without case, accents and trailing spaces. */
const loosely = (key: string) =>
  key
    .normalize('NFD')
    .replace(/\p{M}| +(?=")/gu, '')
    .toLowerCase();
const isEmpty = (value: unknown) => value === undefined || value === '';
const differ = (one: unknown, other: unknown) => one?.toString() !== other?.toString();

const whereOf = (table: Table, row: Row) => valuesSchema.parse(valuesOf(row, table.teamKey));

/** Brings the renumbered rows of one table together with those that the user has, as the table's `merge` says. */
export class Meeting {
  readonly updates: Update[] = [];
  /** The keys of the rows that are added. */
  readonly added: string[] = [];
  readonly #landing: Landing;
  readonly #merge: Merge;
  readonly #by: readonly string[];
  readonly #present = new Map<string, Row>();

  /** Undefined for a table whose rows are simply added. Open it before the first row is written. */
  static async open(landing: Landing, scopes: readonly Scope[]): Promise<Meeting | undefined> {
    const { table, rows, written } = landing;
    if (!written || rows === 0 || !(table.merge?.update || table.merge?.adds)) return undefined;
    const meeting = new Meeting(landing, table.merge);
    for await (const row of table.merge.update ? presentRows(scopes, table) : []) {
      const key = meeting.#keyOf(row);
      meeting.#present.set(key, row);
      if (!meeting.#present.has(loosely(key))) meeting.#present.set(loosely(key), row);
    }
    return meeting;
  }

  private constructor(landing: Landing, merge: Merge) {
    this.#landing = landing;
    this.#merge = merge;
    const { key, teamKey } = landing.table;
    this.#by = merge.by ? [...teamKey.filter((column) => !key.includes(column)), ...merge.by] : teamKey;
  }

  /** Whether the row is to be inserted. `arrival` is that of its owner. If not, what it changes is among the `updates`. */
  adds(row: Row, arrival: Arrival, stampedAt: number, report: Report): boolean {
    const { kind, table, written = [] } = this.#landing;
    const key = this.#keyOf(row);
    const present = this.#present.get(key) ?? this.#present.get(loosely(key));
    if (!present && (!arrival.existing || this.#merge.adds?.(row) !== false)) {
      this.added.push(keyOf(row, table.teamKey));
      return true;
    }
    const values: Row = present
      ? { ...this.#merge.update?.(row, present, arrival), ...stampOf(table, present, stampedAt) }
      : {};
    const changed = written
      .map(({ name }) => name)
      .filter(
        (name) => values[name] !== undefined && differ(values[name], present?.[name]) && !table.key.includes(name),
      );
    if (present && changed.length > 0) {
      const before = Object.fromEntries(changed.map((name) => [name, present[name] ?? null]));
      const after = valuesSchema.parse(Object.fromEntries(changed.map((name) => [name, values[name]])));
      this.updates.push({ kind: kind.name, table: table.name, where: whereOf(table, present), before, after });
    }

    const content = contentColumns(this.#landing).filter((name) => !this.#merge.targets?.includes(name));
    const replaced = changed.filter((name) => name !== this.#merge.stamp && !isEmpty(present?.[name]));
    if (replaced.length > 0 && !this.#merge.onlyAdds)
      report.add(REPLACED, table.name, { ...caseOf(table, row), detail: replaced.join(', ') });
    const lost = content.filter(
      (name) =>
        !isEmpty(row[name]) &&
        !(present && table.key.includes(name)) &&
        differ(row[name], values[name] ?? present?.[name]),
    );
    const { kept } = this.#merge;
    const finding = typeof kept === 'function' ? kept(row) : kept;
    if (finding && (lost.length > 0 || !present)) {
      report.add(finding, table.name, { ...caseOf(table, row), detail: present && lost.join(', ') });
    }
    return false;
  }

  #keyOf(row: Row): string {
    return keyOf(row, this.#by);
  }
}
