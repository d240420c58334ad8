import { type RawBuilder, sql } from 'kysely';
import type { Value } from '#archive';
import type { LiveTable } from '#ox';
import { IdSet } from './id-set.js';
import type { ColumnOf, TableName } from './table-name.js';

type Match = Value | readonly Value[] | IdSet;

/** Rows of the context whose columns match all of these, and the condition `where`. */
export type Selection<Name extends TableName> = { readonly [Column in ColumnOf<Name>]?: Match } & {
  readonly where?: RawBuilder<unknown>;
};

/** Several selections of one table must not overlap. */
export type Selections<Name extends TableName> = Selection<Name> | readonly Selection<Name>[];

/** Below the 1,000 values at which MariaDB turns a list into a subquery and can lose the index. */
export const TERMS_PER_QUERY = 900;
const SHORTEST_RANGE = 4;

/** The set as conditions on a column, each short enough for one query. */
function* conditionsFor(column: string, ids: IdSet, isText: boolean): Generator<RawBuilder<unknown>> {
  const name = `\`${column}\``;
  let singles: (number | string)[] = [];
  let ranges: string[] = [];
  const flush = () => {
    const terms = singles.length > 0 ? [`${name} IN (${singles.join(',')})`, ...ranges] : ranges;
    [singles, ranges] = [[], []];
    return sql.raw(`(${terms.join(' OR ')})`);
  };
  for (const [first, last] of ids.ranges()) {
    const asRange = !isText && last - first + 1 >= SHORTEST_RANGE;
    for (let id = first; id <= (asRange ? first : last); id++) {
      if (asRange) ranges.push(`${name} BETWEEN ${first} AND ${last}`);
      // Comparing a text column with a number cannot use its index.
      else singles.push(isText ? `'${id}'` : id);
      if (singles.length + ranges.length === TERMS_PER_QUERY) yield flush();
    }
  }
  if (singles.length + ranges.length > 0) yield flush();
}

function* combinations(
  matches: readonly (readonly [string, Match])[],
  columns: LiveTable,
  done: readonly RawBuilder<unknown>[],
): Generator<RawBuilder<unknown>> {
  const [next, ...rest] = matches;
  if (!next) {
    yield sql.join(done, sql` AND `);
    return;
  }
  const [column, match] = next;
  let conditions: Iterable<RawBuilder<unknown>>;
  if (match instanceof IdSet) conditions = conditionsFor(column, match, columns.get(column)?.type.encoding === 'text');
  else if (typeof match === 'object')
    conditions = match.length > 0 ? [sql`${sql.id(column)} IN (${sql.join(match)})`] : [];
  else conditions = [sql`${sql.id(column)} = ${match}`];
  for (const condition of conditions) yield* combinations(rest, columns, [...done, condition]);
}

/** One WHERE clause per query. There is none for a selection that cannot match. */
export function* whereClauses(
  contextId: number,
  columns: LiveTable,
  selections: Selections<TableName>,
): Generator<RawBuilder<unknown>> {
  for (const { where, ...matches } of [selections].flat()) {
    const always = [sql`cid = ${contextId}`, ...(where ? [sql`(${where})`] : [])];
    yield* combinations(Object.entries(matches) as [string, Match][], columns, always);
  }
}
