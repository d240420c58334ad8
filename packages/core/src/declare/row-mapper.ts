import type { Row } from '../../../archive/src/index.js';
import { converted, leftBehind, type Report } from './report.js';
import { OUTSIDE, type References, roleIn } from './role.js';
import { describeRow, type Table } from './table.js';

const ROW_DROPPED = leftBehind('stale-row', 'It belongs to something that does not exist or is not copied.');
const CLEARED = converted(
  'stale-reference',
  'A reference to something that does not exist or is not copied was removed.',
);

/** `References` without the part that depends on the row at hand. */
export type Mapping = Omit<References, 'dropped'>;

/**
 * Applies the `map` of a table's roles, and their policy for what points outside. Export closes the archive with it,
 * and import renumbers. It returns a new row, or undefined for one that is left out.
 */
export function rowMapper(table: Table, mapping: Mapping, report: Report): (row: Row) => Row | undefined {
  const dropped: string[] = [];
  const references: References = { ...mapping, dropped: (part) => void dropped.push(part) };
  const mapped = table.active
    .filter(([, role]) => role.map || role.pick)
    .map(([column, role]) => ({ column, role, subject: `${table.name}.${column}` }));

  return (row) => {
    const result = { ...row };
    for (const { column, role: declared, subject } of mapped) {
      const role = roleIn(declared, row);
      const value = row[column];
      if (!role.map || (value === undefined && !role.required)) continue;
      const next = value === undefined ? OUTSIDE : role.map(value, references, row);
      if (dropped.length > 0) {
        for (const part of dropped.splice(0)) report.add(CLEARED, subject, `${describeRow(table, row)}: ${part}`);
      }
      if (next !== OUTSIDE) {
        result[column] = next;
        continue;
      }
      const example = () => describeRow(table, row);
      if (role.dangling !== 'null' && role.dangling !== 'user') {
        report.add(role.finding ?? ROW_DROPPED, table.name, example);
        return undefined;
      }
      result[column] = role.dangling === 'user' ? references.userId : undefined;
      report.add(role.finding ?? CLEARED, subject, example);
    }
    return result;
  };
}

/** A mapping that changes no ID, and knows those for which `isKnown` says so. */
export function identity(
  source: References['source'],
  facts: References['facts'],
  isKnown: (...reference: Parameters<References['id']>) => boolean,
): Mapping {
  return {
    source,
    contextId: source.contextId,
    userId: source.userId,
    facts,
    id: (space, id) => (id === space.constant || isKnown(space, id) ? id : undefined),
    uuid: (old) => old,
    secret: (ciphertext) => ciphertext,
  };
}
