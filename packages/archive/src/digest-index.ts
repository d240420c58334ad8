const KEY_BYTES = 16;
const FIRST_CAPACITY = 256;

/**
 * Finds records by a hash in hexadecimal, of which the first 128 bits count. A record is a few numbers. It takes far
 * less memory than a Map, so that it can hold every file of a user.
 */
export class DigestIndex {
  size = 0;
  readonly #width: number;
  readonly #sought = Buffer.alloc(KEY_BYTES);
  #keys = Buffer.alloc(0);
  #records = new Float64Array(0);
  /** Chains of records by the first word of their key. Each link is 1 + a record's place, or 0. */
  #heads = new Uint32Array(0);
  #links = new Uint32Array(0);

  /** `width` is how many numbers a record has. */
  constructor(width: number) {
    this.#width = width;
    this.#grow(FIRST_CAPACITY);
  }

  add(key: string, record: readonly number[]): void {
    if (this.size === this.#links.length) this.#grow(2 * this.size);
    this.#keys.write(key, this.size * KEY_BYTES, KEY_BYTES, 'hex');
    this.#records.set(record, this.size * this.#width);
    this.#link(this.size++);
  }

  /** A record with this key that `accepts` takes. Records with the same key are offered from the last to the first. */
  find(key: string, accepts: (record: Float64Array) => boolean = () => true): Float64Array | undefined {
    this.#sought.fill(0).write(key, 'hex');
    for (let link = this.#heads[this.#chainOf(this.#sought, 0)]; link; link = this.#links[link - 1]) {
      const place = link - 1;
      if (this.#sought.compare(this.#keys, place * KEY_BYTES, link * KEY_BYTES) !== 0) continue;
      const record = this.#records.subarray(place * this.#width, link * this.#width);
      if (accepts(record)) return record;
    }
    return undefined;
  }

  /** As `find`, and the record is not found again. */
  take(key: string, accepts: (record: Float64Array) => boolean = () => true): Float64Array | undefined {
    const record = this.find(key, accepts);
    if (!record) return undefined;
    const link = 1 + record.byteOffset / Float64Array.BYTES_PER_ELEMENT / this.#width;
    let [links, at] = [this.#heads, this.#chainOf(this.#sought, 0)];
    while (links[at] !== link) [links, at] = [this.#links, (links[at] as number) - 1];
    links[at] = this.#links[link - 1] as number;
    return record;
  }

  #chainOf(keys: Buffer, place: number): number {
    return keys.readUInt32LE(place * KEY_BYTES) % this.#heads.length;
  }

  #link(place: number): void {
    const chain = this.#chainOf(this.#keys, place);
    this.#links[place] = this.#heads[chain] as number;
    this.#heads[chain] = place + 1;
  }

  /** All records are added before any is taken. */
  #grow(capacity: number): void {
    this.#keys = Buffer.concat([this.#keys], capacity * KEY_BYTES);
    const records = new Float64Array(capacity * this.#width);
    records.set(this.#records);
    this.#records = records;
    this.#heads = new Uint32Array(capacity);
    this.#links = new Uint32Array(capacity);
    for (let place = 0; place < this.size; place++) this.#link(place);
  }
}
