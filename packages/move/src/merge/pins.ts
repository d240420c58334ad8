import * as z from 'zod';
import type { Row } from '#archive';
import type { IdSpace, Table } from '#model';
import { keyOf, objectsOf } from './row-identity.js';

const pinSchema = z.object({
  space: z.string(),
  id: z.int(),
  onto: z.int(),
  /** Set for an object that is not written because the target has it. */
  skipped: z.enum(['identical', 'different', 'not-compared']).optional(),
});
export type Pin = z.infer<typeof pinSchema>;

export const valuesSchema = z.record(z.string(), z.union([z.string(), z.number()]));

export const pinsSchema = z.object({
  pins: z.array(pinSchema),
  changes: z.array(z.object({ table: z.string(), key: z.string(), values: valuesSchema })),
});
type PinsRecord = z.infer<typeof pinsSchema>;

/** No column has this name. As a change, it leaves the row out. */
const LEFT_OUT = '-';

/** The archive's IDs that stand for objects which the target has, and the rows that get other values to fit beside those. */
export class Pins {
  readonly #pins = new Map<string, Map<number, Pin>>();
  readonly #changes = new Map<string, Map<string, Row>>();

  constructor({ pins, changes }: PinsRecord = { pins: [], changes: [] }) {
    for (const pin of pins) this.add(pin);
    for (const { table, key, values } of changes) this.#setChange(table, key, values);
  }

  add(pin: Pin): void {
    this.#pins.set(pin.space, (this.#pins.get(pin.space) ?? new Map()).set(pin.id, pin));
  }

  of(space: IdSpace, id: number): Pin | undefined {
    return this.#pins.get(space.name)?.get(id);
  }

  get all(): Pin[] {
    return [...this.#pins.values()].flatMap((pins) => [...pins.values()]);
  }

  change(table: Table, row: Row, values: Row): void {
    this.#setChange(table.name, keyOf(row, table.teamKey), values);
  }

  leaveOut(table: Table, row: Row): void {
    this.change(table, row, { [LEFT_OUT]: 1 });
  }

  /** Returns a function that gives the skipped object which an archived row is, or is a part of. */
  skippedIn(table: Table): (row: Row) => Pin | undefined {
    if (table.merge?.refersOnly) return () => undefined;
    const objects = objectsOf(table);
    return (row) =>
      objects(row)
        .map(({ space, id }) => this.of(space, id))
        .find((pin) => pin?.skipped);
  }

  /** Puts the pins' decisions before a table's mapper, and the time for sync clients after it. */
  around(table: Table, map: (row: Row) => Row | undefined, stampedAt: number): (row: Row) => Row | undefined {
    const [skipped, changes] = [this.skippedIn(table), this.#changes.get(table.name)];
    return (archived) => {
      if (skipped(archived)) return undefined;
      const values = changes?.get(keyOf(archived, table.teamKey));
      if (values?.[LEFT_OUT]) return undefined;
      const row = map(archived);
      return row && Object.assign(row, values, stampOf(table, row, stampedAt));
    };
  }

  toJSON(): PinsRecord {
    const changes = [...this.#changes].flatMap(([table, rows]) =>
      [...rows].map(([key, values]) => ({ table, key, values: valuesSchema.parse(values) })),
    );
    return { pins: this.all, changes };
  }

  #setChange(table: string, key: string, values: Row): void {
    this.#changes.set(table, (this.#changes.get(table) ?? new Map()).set(key, values));
  }
}

export function stampOf({ merge }: Table, row: Row, time: number): Row {
  return merge?.stamp ? { [merge.stamp]: String(Math.max(time, Number(row[merge.stamp] ?? 0))) } : {};
}
