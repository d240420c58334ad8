import { hash } from 'node:crypto';
import type { Row } from '#archive';
import type { Table } from '#model';
import { bucketOf, RowSums } from '../check/row-sums.js';
import type { Side } from './side.js';

const ROWS_PER_PASS = 20_000;

export interface Comparison {
  readonly table: Table;
  /** The columns that must be equal. */
  readonly columns: readonly string[];
  readonly expected: Side;
  readonly actual: Side;
  /** The sums of the expected rows, if an import has just taken them while it wrote those rows. */
  readonly written?: RowSums | undefined;
}

/** Rows with the same key that differ, or a row that only one side has. */
export interface Mismatch {
  readonly expected: Row | undefined;
  readonly actual: Row | undefined;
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

async function sumsOf({ table, columns }: Comparison, side: Side): Promise<RowSums> {
  const sums = new RowSums(table.teamKey, columns);
  for await (const rows of side(table, () => true)) sums.add(rows);
  return sums;
}

async function mismatchesIn(comparison: Comparison, buckets: ReadonlySet<number>): Promise<Mismatch[]> {
  const { table, columns } = comparison;
  const pairs = new Map<string, { expected: Row[]; actual: Row[] }>();
  for (const side of ['expected', 'actual'] as const) {
    for await (const rows of comparison[side](table, (row) => buckets.has(bucketOf(table.teamKey, row)))) {
      for (const row of rows) {
        abridgeLongValues(row);
        const key = canonical(row, table.teamKey);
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
  const actual = await sumsOf(comparison, comparison.actual);
  if (comparison.written?.equals(actual)) return;
  const expected = await sumsOf(comparison, comparison.expected);
  let buckets = new Set<number>();
  let rows = 0;
  for (const [bucket, count] of expected.differingFrom(actual)) {
    buckets.add(bucket);
    rows += count;
    if (rows < ROWS_PER_PASS) continue;
    yield await mismatchesIn(comparison, buckets);
    [buckets, rows] = [new Set(), 0];
  }
  if (buckets.size > 0) yield await mismatchesIn(comparison, buckets);
}
