import { hash } from 'node:crypto';
import type { Row } from '#archive';
import type { Table } from '#model';
import { hashKey } from '../check/key-hash.js';
import type { Side } from './side.js';

const BUCKETS = 4096;
/** A bucket's row count, then the sum of its rows' hashes in four words. */
const WORDS = 5;
const ROWS_PER_PASS = 20_000;

export interface Comparison {
  readonly table: Table;
  /** The columns that must be equal. */
  readonly columns: readonly string[];
  readonly expected: Side;
  readonly actual: Side;
}

/** Rows with the same key that differ, or a row that only one side has. */
export interface Mismatch {
  readonly expected: Row | undefined;
  readonly actual: Row | undefined;
}

const scratch = new Uint32Array(2);

function bucketOf(table: Table, row: Row): number {
  hashKey(table.key, row, scratch, 0);
  return (scratch[1] as number) % BUCKETS;
}

/** What stands for a value that is too long to keep while the other side is read. */
export const ABRIDGED = /^\0abridged /;
const LONGEST_KEPT = 4 * 2 ** 20;

const isTooLong = (value: unknown): value is string => typeof value === 'string' && value.length > LONGEST_KEPT;
const abridge = (text: string) => `\0abridged ${hash('sha256', text)}`;

/** Changes the row itself, so that the side which delivered it does not keep the long values alive. */
function abridgeLongValues(row: Row): void {
  for (const [column, value] of Object.entries(row)) if (isTooLong(value)) row[column] = abridge(value);
}

/** The same for an integer in a number and in a string, and different for NULL and empty text. */
export function canonical(row: Row, columns: readonly string[]): string {
  let text = '';
  for (const column of columns) {
    const given = row[column];
    const value = isTooLong(given) ? abridge(given) : given;
    text += value === undefined ? ',' : `${String(value).length}:${value}`;
  }
  return text;
}

/** Only the buckets that have rows. */
async function sums({ table, columns }: Comparison, side: Side): Promise<Map<number, Uint32Array>> {
  const buckets = new Map<number, Uint32Array>();
  for await (const rows of side(table, () => true)) {
    for (const row of rows) {
      const bucket = bucketOf(table, row);
      const words = buckets.get(bucket) ?? new Uint32Array(WORDS);
      buckets.set(bucket, words);
      const digest = hash('sha256', canonical(row, columns), 'buffer');
      (words[0] as number)++;
      for (let word = 1; word < WORDS; word++) (words[word] as number) += digest.readUInt32LE(word * 4);
    }
  }
  return buckets;
}

async function mismatchesIn(comparison: Comparison, buckets: ReadonlySet<number>): Promise<Mismatch[]> {
  const { table, columns } = comparison;
  const pairs = new Map<string, { expected: Row[]; actual: Row[] }>();
  for (const side of ['expected', 'actual'] as const) {
    for await (const rows of comparison[side](table, (row) => buckets.has(bucketOf(table, row)))) {
      for (const row of rows) {
        abridgeLongValues(row);
        const key = canonical(row, table.key);
        const pair = pairs.get(key) ?? { expected: [], actual: [] };
        const twin =
          side === 'actual'
            ? pair.expected.findIndex((other) => canonical(other, columns) === canonical(row, columns))
            : -1;
        if (twin >= 0) pair.expected.splice(twin, 1);
        else pair[side].push(row);
        pairs.set(key, pair);
      }
    }
  }
  return [...pairs.values()].flatMap(({ expected, actual }) =>
    Array.from({ length: Math.max(expected.length, actual.length) }, (_, index) => ({
      expected: expected[index],
      actual: actual[index],
    })),
  );
}

/**
 * Compares two sides in flat memory and in any row order: rows are hashed into buckets by their key, and only the
 * buckets that differ are read again, a few at a time. No query runs between two results.
 */
export async function* compareTable(comparison: Comparison): AsyncGenerator<Mismatch[]> {
  const expected = await sums(comparison, comparison.expected);
  const actual = await sums(comparison, comparison.actual);
  let buckets = new Set<number>();
  let rows = 0;
  for (const bucket of new Set([...expected.keys(), ...actual.keys()])) {
    const [wanted, found] = [expected.get(bucket), actual.get(bucket)];
    if (wanted?.every((word, index) => word === found?.[index])) continue;
    buckets.add(bucket);
    rows += (wanted?.[0] ?? 0) + (found?.[0] ?? 0);
    if (rows < ROWS_PER_PASS) continue;
    yield await mismatchesIn(comparison, buckets);
    [buckets, rows] = [new Set(), 0];
  }
  if (buckets.size > 0) yield await mismatchesIn(comparison, buckets);
}
