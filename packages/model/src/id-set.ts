/** A set of IDs at four bytes each. Fill it first and read it afterwards: each change of direction sorts it. */
export class IdSet {
  #ids = new Uint32Array(8);
  #length = 0;
  #sorted = true;

  constructor(ids: Iterable<number> = []) {
    for (const id of ids) this.add(id);
  }

  add(id: number): void {
    if (this.#length > 0) {
      const last = this.#ids[this.#length - 1] as number;
      if (id === last) return;
      if (id < last) this.#sorted = false;
    }
    if (this.#length === this.#ids.length) {
      const grown = new Uint32Array(this.#length * 2);
      grown.set(this.#ids);
      this.#ids = grown;
    }
    this.#ids[this.#length++] = id;
  }

  get size(): number {
    this.#sort();
    return this.#length;
  }

  /** The IDs in ascending order. */
  get values(): Uint32Array {
    this.#sort();
    return this.#ids.subarray(0, this.#length);
  }

  has(id: number): boolean {
    return this.rank(id) >= 0;
  }

  /** How many IDs are lower than this one, or -1 if it is not in the set. */
  rank(id: number): number {
    this.#sort();
    // IDs often come without gaps, and then need no search.
    const guess = id - (this.#ids[0] as number);
    if (guess >= 0 && guess < this.#length && this.#ids[guess] === id) return guess;
    let low = 0;
    let high = this.#length - 1;
    while (low <= high) {
      const middle = (low + high) >>> 1;
      const found = this.#ids[middle] as number;
      if (found === id) return middle;
      if (found < id) low = middle + 1;
      else high = middle - 1;
    }
    return -1;
  }

  /** The runs of consecutive IDs, each as its first and last. */
  *ranges(): Generator<[number, number]> {
    const ids = this.values;
    for (let start = 0, end = 0; start < ids.length; start = ++end) {
      while (ids[end + 1] === (ids[end] as number) + 1) end++;
      yield [ids[start] as number, ids[end] as number];
    }
  }

  #sort(): void {
    if (this.#sorted) return;
    const ids = this.#ids.subarray(0, this.#length).sort();
    let kept = 1;
    for (const id of ids) if (id !== ids[kept - 1]) ids[kept++] = id;
    this.#length = kept;
    this.#sorted = true;
  }
}

export function isId(value: unknown): value is number {
  return typeof value === 'number' && value >>> 0 === value;
}

/** The ID in a plain decimal string, which is how OX keeps one in a text column. */
export function parseId(text: unknown): number | undefined {
  const id = typeof text === 'string' && /^(0|[1-9]\d{0,9})$/.test(text) ? Number(text) : undefined;
  return isId(id) ? id : undefined;
}
