import { randomFillSync } from 'node:crypto';
import type { Row } from '#archive';
import { hashKey } from './key-hash.js';

const BUCKETS = 4096;
const LANES = 4;
/** A bucket's row count, then the sum of its rows' hashes. */
const WORDS = 1 + LANES;
const DIGIT_0 = 0x30;
/** Whole numbers below this are hashed as numbers, whether they come as such or as digits. */
const SMALL = 1e9;
const SMALL_DIGITS = 9;

/** New in each process, so that no two values can be made to have the same hash. */
const seeds = randomFillSync(new Int32Array(LANES));
const keyHash = new Uint32Array(2);
const rowHash = new Int32Array(LANES);

/** Murmur3's last step: each bit of the result depends on each bit of the word. */
function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** The number that a text spells in the one usual way, or -1. */
function smallNumberIn(text: string): number {
  if (text.length === 0 || text.length > SMALL_DIGITS || (text.length > 1 && text.charCodeAt(0) === DIGIT_0)) return -1;
  let number = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - DIGIT_0;
    if (digit < 0 || digit > 9) return -1;
    number = number * 10 + digit;
  }
  return number;
}

/** Adds the hash of one value to `rowHash`. Each step can be undone, so a change in one place always shows. */
function addValue(place: number, value: string | number): void {
  const isSmall = typeof value === 'number' && value >= 0 && value < SMALL && Number.isInteger(value);
  const text = isSmall ? '' : String(value);
  const number = isSmall ? value : smallNumberIn(text);
  const end = number < 0 ? text.length : 0;
  // A text starts with its length, which is made negative so that it is never taken for a number.
  const first = number < 0 ? ~end : number;
  let a = scramble((seeds[0] as number) + place) ^ first;
  let b = scramble((seeds[1] as number) + place) ^ first;
  let c = scramble((seeds[2] as number) + place) ^ first;
  let d = scramble((seeds[3] as number) + place) ^ first;
  for (let index = 0; index < end; index += 2) {
    const pair = text.charCodeAt(index) | (index + 1 < end ? text.charCodeAt(index + 1) << 16 : 0);
    a = Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) ^ pair;
    b = Math.imul(b ^ (b >>> 13), 0x297a2d39) ^ pair;
    c = Math.imul(c ^ (c >>> 16), 0x7feb352d) ^ pair;
    d = Math.imul(d ^ (d >>> 14), 0x21f0aaad) ^ pair;
  }
  (rowHash[0] as number) += scramble(a);
  (rowHash[1] as number) += scramble(b);
  (rowHash[2] as number) += scramble(c);
  (rowHash[3] as number) += scramble(d);
}

export function bucketOf(key: readonly string[], row: Row): number {
  hashKey(key, row, keyHash, 0);
  return (keyHash[1] as number) % BUCKETS;
}

/**
 * What some columns of a table's rows hold, in a fixed size and whatever the order of the rows. Each row goes into a
 * bucket by its key, and each bucket sums up the 128-bit hashes of its rows.
 */
export class RowSums {
  readonly #key: readonly string[];
  readonly #places: ReadonlyMap<string, number>;
  /** Only the buckets that have rows. */
  readonly #buckets = new Map<number, Int32Array>();

  constructor(key: readonly string[], columns: readonly string[]) {
    this.#key = key;
    this.#places = new Map(columns.map((column, place) => [column, place]));
  }

  add(rows: readonly Row[]): void {
    for (const row of rows) {
      rowHash.fill(0);
      for (const column in row) {
        const value = row[column];
        const place = this.#places.get(column);
        if (value !== undefined && place !== undefined) addValue(place, value);
      }
      const words = this.#wordsOf(bucketOf(this.#key, row));
      (words[0] as number)++;
      // Without the scrambling, two rows of a bucket could swap a value unseen.
      for (let lane = 0; lane < LANES; lane++) (words[1 + lane] as number) += scramble(rowHash[lane] as number);
    }
  }

  /** The buckets in which the two differ, each with the number of rows that both have there together. */
  *differingFrom(other: RowSums): Generator<[bucket: number, rows: number]> {
    for (const bucket of new Set([...this.#buckets.keys(), ...other.#buckets.keys()])) {
      const [own, others] = [this.#buckets.get(bucket), other.#buckets.get(bucket)];
      if (!own?.every((word, index) => word === others?.[index])) yield [bucket, (own?.[0] ?? 0) + (others?.[0] ?? 0)];
    }
  }

  equals(other: RowSums): boolean {
    const hasSameColumns = [...this.#places.keys()].join() === [...other.#places.keys()].join();
    return hasSameColumns && this.differingFrom(other).next().done === true;
  }

  #wordsOf(bucket: number): Int32Array {
    let words = this.#buckets.get(bucket);
    if (!words) {
      words = new Int32Array(WORDS);
      this.#buckets.set(bucket, words);
    }
    return words;
  }
}
