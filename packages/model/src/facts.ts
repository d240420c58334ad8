/** Names something that one table's rules learn and later tables or steps use. The function makes its empty state. */
export type Fact<T> = (() => T) & { readonly perMember?: boolean };

/** A fact of which each member of a team has their own. */
export function perMember<T>(make: () => T): Fact<T> {
  return Object.assign(make, { perMember: true });
}

/** What is known about one archive from the rows that have been checked so far, as one of its members sees it. */
export class Facts {
  readonly #own = new Map<Fact<unknown>, unknown>();
  readonly #shared: Map<Fact<unknown>, unknown>;
  readonly #members: Map<number, Facts>;

  constructor(teammate?: Facts) {
    this.#shared = teammate ? teammate.#shared : new Map();
    this.#members = teammate ? teammate.#members : new Map();
  }

  get<T>(fact: Fact<T>): T {
    const known = fact.perMember ? this.#own : this.#shared;
    if (!known.has(fact)) known.set(fact, fact());
    return known.get(fact) as T;
  }

  /** The facts of a member, by their ID in the archive. The first member that is asked for gets these very ones. */
  of(member: number): Facts {
    if (!this.#members.has(member)) this.#members.set(member, this.#members.size === 0 ? this : new Facts(this));
    return this.#members.get(member) as Facts;
  }
}

/** How many rows point at each ID. */
export type Tally = Fact<Map<number, number>>;

export function tally(): Tally {
  return () => new Map();
}

/** The codes of the findings in the archive's report. */
export const reportedCodes: Fact<Set<string>> = () => new Set();

/** The names of the archive's kinds. */
export const carriedKinds: Fact<Set<string>> = () => new Set();
