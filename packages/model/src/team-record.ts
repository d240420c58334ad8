import type { IdSpace } from './id-space.js';

/** Names something that an import decides, and that verify and undo need again. Its value is plain JSON. */
export interface Recorded<T> {
  readonly name: string;
  readonly initial: () => T;
}

/** The name is stored in the target, so it must never change. */
export function recorded<T>(name: string, initial: () => T): Recorded<T> {
  return { name, initial };
}

/** By space and ID in the archive, the ID of the target's own object. */
const pins = recorded<Record<string, Record<number, number>>>('pins', () => ({}));

/** By space, the first and the last ID that the import of a team has reserved. */
export const recordedRanges = recorded<Record<string, readonly [number, number]>>('ranges', () => ({}));

/**
 * What an import has decided by looking at the target. It is stored beside the markers in the same transaction, so
 * verify and undo get it back on any host, and without the import's options.
 */
export class TeamRecord {
  readonly #values: Map<string, unknown>;

  constructor(stored: Readonly<Record<string, unknown>> = {}) {
    this.#values = new Map(Object.entries(stored));
  }

  get<T>({ name, initial }: Recorded<T>): T {
    return this.#values.has(name) ? (this.#values.get(name) as T) : initial();
  }

  set<T>({ name }: Recorded<T>, value: T): void {
    this.#values.set(name, value);
  }

  /** Makes every reference to an archived object point at one that the target has. Its table's `adapt` leaves the row out. */
  pin({ name }: IdSpace, id: number, onto: number): void {
    const all = this.get(pins);
    all[name] = Object.assign(all[name] ?? {}, { [id]: onto });
    this.set(pins, all);
  }

  pinned({ name }: IdSpace, id: number): number | undefined {
    return this.#values.has(pins.name) ? this.get(pins)[name]?.[id] : undefined;
  }

  /** The IDs of the target's own objects that stand in for archived ones. */
  pinnedOnto({ name }: IdSpace): number[] {
    return Object.values(this.get(pins)[name] ?? {});
  }

  /** An empty range until the IDs are reserved. */
  rangeOf({ name }: IdSpace): readonly [number, number] {
    return this.get(recordedRanges)[name] ?? [0, -1];
  }

  get isEmpty(): boolean {
    return this.#values.size === 0;
  }

  toJSON(): Record<string, unknown> {
    return Object.fromEntries(this.#values);
  }
}
