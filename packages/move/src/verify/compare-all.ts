import type { Row } from '#archive';
import type { Arrival, Table } from '#model';
import { caseOf, Report } from '#model';
import type { LiveSchema } from '#ox';
import type { RowSums } from '../check/row-sums.js';
import { COLUMN_DROPPED, COLUMN_OBSOLETE, TABLE_DROPPED } from '../import/findings.js';
import { comparedColumns, type Landing } from '../import/landing.js';
import { canonical, compareTable, type Mismatch } from './compare-table.js';
import type { RawDifference } from './differences.js';
import { ADJUSTED } from './findings.js';
import type { Side } from './side.js';

export const MAX_DIFFERENCES = 1000;

export interface Sides {
  readonly expected: Side;
  readonly actual: Side;
  /** Undefined for the archive's own source, where every change is a difference. */
  readonly arrival: Arrival | undefined;
  readonly written?: ReadonlyMap<Table, RowSums> | undefined;
}

export interface Findings {
  readonly differences: readonly RawDifference[];
  readonly accepted: Report;
}

/** Returns a function that gives the member whose row of the copy this is, where a column says so. */
function ownerInCopy({ active }: Table, arrival: Arrival): (row: Row) => Arrival {
  const members = new Map<unknown, Arrival>(arrival.team.all.map((member) => [member.userId, member]));
  const [column = ''] = active.find(([, role]) => role.owns) ?? [];
  return (row) => members.get(row[column]) ?? arrival;
}

/** Stops soon after there are more differences than can be listed. */
export async function compareAll(
  landings: readonly Landing[],
  schema: LiveSchema,
  { expected, actual, arrival, written: sums }: Sides,
): Promise<Findings> {
  const differences: RawDifference[] = [];
  const accepted = new Report();
  for (const landing of landings) {
    const { kind, table, rows, written, lacking } = landing;
    if (!written && arrival) {
      accepted.add(TABLE_DROPPED, table.name, undefined, rows);
      continue;
    }
    const columns = comparedColumns(landing, arrival !== undefined);

    const ownerOf = arrival && ownerInCopy(table, arrival);

    const judge = (mismatch: Mismatch) => {
      if (!mismatch.expected || !mismatch.actual) {
        const row = (mismatch.expected ?? mismatch.actual) as Row;
        return void differences.push({ kind, table, row, change: mismatch.expected ? 'missing' : 'extra' });
      }
      const row =
        (ownerOf && table.accept?.(mismatch.expected, mismatch.actual, ownerOf(mismatch.expected))) ??
        mismatch.expected;
      for (const name of columns) {
        const found = canonical(mismatch.actual, [name]);
        if (found !== canonical(row, [name])) {
          const field = { name, type: schema.tables.get(table.name)?.get(name)?.type, actual: mismatch.actual[name] };
          differences.push({ kind, table, row, change: 'changed', field });
        } else if (found !== canonical(mismatch.expected, [name])) {
          accepted.add(ADJUSTED, `${table.name}.${name}`, () => caseOf(table, row));
        }
      }
    };

    for await (const mismatches of compareTable({ table, columns, expected, actual, written: sums?.get(table) })) {
      mismatches.forEach(judge);
      if (differences.length > MAX_DIFFERENCES) return { differences, accepted };
    }
    if (!arrival || lacking.length === 0) continue;
    const countLosses = (row: Row) => {
      for (const column of lacking.filter((name) => row[name] !== undefined)) {
        if (table.roles.get(column)?.bridged) accepted.add(COLUMN_OBSOLETE, table.name, { detail: column });
        else accepted.add(COLUMN_DROPPED, `${table.name}.${column}`);
      }
      return false;
    };
    for await (const _ of expected(table, countLosses));
  }
  return { differences, accepted };
}
