import type { Row } from '#archive';

const FNV_PRIME = 0x01000193;
const MURMUR_MULTIPLIER = 0x5bd1e995;

/** Writes two independent 32-bit hashes of a row's key to `into`, at `at`. */
export function hashKey(key: readonly string[], row: Row, into: Uint32Array, at: number): void {
  let first = 0x811c9dc5;
  let second = 0x9747b28c;
  for (const column of key) {
    const spelled = row[column];
    // An integer is a string where its column is a bigint.
    const value =
      typeof spelled === 'string' && spelled.length < 12 && String(Number(spelled)) === spelled
        ? Number(spelled)
        : spelled;
    if (typeof value === 'number' && value === (value | 0)) {
      first = Math.imul(Math.imul(first ^ (value >>> 16), FNV_PRIME) ^ (value & 0xffff), FNV_PRIME);
      first ^= first >>> 13;
      second = Math.imul(second ^ value, MURMUR_MULTIPLIER);
      second = Math.imul(second ^ (second >>> 15), MURMUR_MULTIPLIER);
      second ^= second >>> 13;
      continue;
    }
    const text = String(value);
    // One step past the end, which separates the columns.
    for (let index = 0; index <= text.length; index++) {
      const code = index < text.length ? text.charCodeAt(index) : 0x10000;
      first = Math.imul(first ^ code, FNV_PRIME);
      second = Math.imul(second ^ code, MURMUR_MULTIPLIER);
      second ^= second >>> 15;
    }
  }
  into[at] = first;
  into[at + 1] = second;
}

/** Finds rows with the same key, in eight bytes a row. */
export class KeyHashes {
  readonly #key: readonly string[];
  #words = new Uint32Array(64);
  #rows = 0;

  constructor(key: readonly string[]) {
    this.#key = key;
  }

  add(row: Row): void {
    if (this.#rows * 2 === this.#words.length) {
      const grown = new Uint32Array(this.#words.length * 2);
      grown.set(this.#words);
      this.#words = grown;
    }
    hashKey(this.#key, row, this.#words, this.#rows++ * 2);
  }

  /** The positions of two rows with the same key, counted from 0. */
  duplicate(): [number, number] | undefined {
    const hashes = new BigUint64Array(this.#words.buffer, 0, this.#rows);
    const sorted = hashes.toSorted();
    const words = new Uint32Array(sorted.buffer);
    for (let at = 2; at < words.length; at += 2) {
      if (words[at] !== words[at - 2] || words[at + 1] !== words[at - 1]) continue;
      const hash = sorted[at / 2] as bigint;
      const first = hashes.indexOf(hash);
      return [first, hashes.indexOf(hash, first + 1)];
    }
    return undefined;
  }
}
