/** Names something that one table's rules learn and later tables or steps use. The function makes its empty state. */
export type Fact<T> = () => T;

/** What is known about one archive from the rows that have been checked so far. */
export class Facts {
  readonly #known = new Map<Fact<unknown>, unknown>();

  get<T>(fact: Fact<T>): T {
    if (!this.#known.has(fact)) this.#known.set(fact, fact());
    return this.#known.get(fact) as T;
  }
}

/** How many rows point at each ID. */
export type Tally = Fact<Map<number, number>>;

export function tally(): Tally {
  return () => new Map();
}

/** The codes of the findings in the archive's report. */
export const reportedCodes: Fact<Set<string>> = () => new Set();
