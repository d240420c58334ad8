import type { Row, Value } from '#archive';
import { ByMember } from './by-member.js';
import type { Facts } from './facts.js';
import type { Finding } from './finding.js';
import { CLEARED, ROW_DROPPED } from './findings.js';
import { STAND_INS, standInsUsed } from './principals.js';
import type { Report } from './report.js';
import { OUTSIDE, type References, roleIn } from './role.js';
import { mapMemberOrAdmin } from './roles.js';
import { ownerIn, pickByOwner } from './row-owner.js';
import { caseOf, type Table } from './table.js';

/** `References` without the part that depends on the row at hand. */
export type Mapping = Omit<References, 'dropped'>;

/**
 * Applies the `map` of a table's roles, and their policy for what points outside. Export closes the archive with it,
 * and import renumbers. It changes the row and returns it, or undefined for one that is left out.
 */
export function rowMapper(table: Table, team: ByMember<Mapping>, report: Report): (row: Row) => Row | undefined {
  const dropped: string[] = [];
  const drop = (part: string) => void dropped.push(part);
  const members = team.all.map(({ source }) => source.userId);
  const referencesOf = pickByOwner(
    table,
    team.first.facts,
    new ByMember<References>(members, (id) => ({ ...team.of(id), dropped: drop })),
  );
  const ownerOf = ownerIn(table, team.first.facts);
  const mapped = table.active
    .filter(([, role]) => role.map || role.pick)
    .map(([column, role]) => ({ column, role, subject: `${table.name}.${column}` }));

  const note = (finding: Finding, subject: string, row: Row) => report.add(finding, subject, () => caseOf(table, row));
  // Roles see the row as it was, so the new values wait here until all are known.
  const values: (Value | undefined)[] = mapped.map(() => undefined);

  return (row) => {
    const references = referencesOf(row);
    for (let index = 0; index < mapped.length; index++) {
      const { column, role: declared, subject } = mapped[index] as (typeof mapped)[number];
      const role = roleIn(declared, row);
      const value = row[column];
      const next = !role.map
        ? value
        : value !== undefined
          ? role.map(value, references, row)
          : role.required
            ? OUTSIDE
            : undefined;
      if (dropped.length > 0) {
        for (const part of dropped.splice(0)) report.add(CLEARED, subject, { ...caseOf(table, row), detail: part });
      }
      if (next !== OUTSIDE) {
        values[index] = next;
      } else if (role.dangling === 'null' || role.dangling === 'user') {
        values[index] =
          role.dangling === 'user' ? (mapMemberOrAdmin(ownerOf(row), references) ?? references.userId) : undefined;
        note(role.finding ?? CLEARED, subject, row);
      } else {
        note(role.finding ?? ROW_DROPPED, table.name, row);
        return undefined;
      }
    }
    for (let index = 0; index < mapped.length; index++) {
      const { column } = mapped[index] as (typeof mapped)[number];
      if (row[column] !== values[index]) row[column] = values[index];
    }
    return row;
  };
}

/** Mappings that change no ID, and know those for which `isKnown` says so. `onSecret` sees each stored password. */
export function identity(
  { contextId, members }: { readonly contextId: number; readonly members: readonly number[] },
  facts: Facts,
  isKnown: (...reference: Parameters<References['id']>) => boolean,
  onSecret: (facts: Facts, ...secret: Parameters<References['secret']>) => void,
): ByMember<Mapping> {
  const team: ByMember<Mapping> = new ByMember(members, (userId) => {
    const own = facts.of(userId);
    return {
      source: { contextId, userId },
      contextId,
      userId,
      facts: own,
      member: (id) => team.get(id)?.userId,
      id: (space, id) => (id === space.constant || isKnown(space, id) ? id : undefined),
      standIn(who) {
        facts.get(standInsUsed).add(who);
        return STAND_INS[who];
      },
      uuid: (old) => old,
      secret(ciphertext, account, key) {
        onSecret(own, ciphertext, account, key);
        return ciphertext;
      },
    };
  });
  return team;
}
