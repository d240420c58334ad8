/** One value for each member of a team, found by the member's ID in the archive. One user is a team of one. */
export class ByMember<T> {
  readonly all: readonly T[];
  readonly first: T;
  readonly #byId: ReadonlyMap<unknown, T>;

  constructor(ids: readonly number[], make: (id: number, index: number) => T) {
    this.#byId = new Map(ids.map((id, index) => [id, make(id, index)]));
    this.all = [...this.#byId.values()];
    this.first = this.all[0] as T;
  }

  /** Undefined for anybody who is no member. */
  get(id: unknown): T | undefined {
    return this.#byId.get(id);
  }

  /** What belongs to no member, such as a public folder, counts as the first one's. */
  of(id: unknown): T {
    return this.#byId.get(id) ?? this.first;
  }
}
