import { KINDS } from '#kinds';
import type { Table } from '#model';
import { familyOf } from '#model';
import type { Encounter } from '../merge/match.js';
import type { Merged } from '../merge/merged.js';
import { keyOf } from '../merge/row-identity.js';
import type { Secrets } from '../secrets/password-plan.js';
import type { Alignment } from './alignment.js';
import { archiveSide } from './archive-side.js';
import { compareAll } from './compare-all.js';
import type { Reading, Side } from './side.js';

/**
 * The target's rows for one of the archive's tables, whichever kind selects them there. If a mail account is skipped,
 * for example, no account uses its OAuth grant, which then counts as an external account.
 */
async function* inAnyKind(table: Table, expected: Side, actual: Side, wanted: Parameters<Side>[1]) {
  const keys = new Set<string>();
  for await (const rows of expected(table, () => true)) for (const row of rows) keys.add(keyOf(row, table.teamKey));
  for (const each of KINDS.flatMap(({ tables }) => tables).filter(({ name }) => name === table.name)) {
    yield* actual(each, (row) => keys.has(keyOf(row, table.teamKey)) && wanted(row));
  }
}

/** Compares the rows that an import added to a user who existed. The receipt has their IDs, so nothing is guessed. */
export async function compareMergedRows(
  encounter: Encounter,
  merged: Merged,
  secret: Secrets,
  user: Side,
  unread: Reading['unread'],
) {
  const { context, checked, landings, arrival } = encounter;
  const references = merged.references(checked, arrival, secret);
  const expected = await archiveSide(
    checked,
    (table: Table) => merged.mapper(table, references, arrival),
    unread,
    references,
  );
  const actual: Side = (table, wanted) => {
    if (table.kindVaries) return inAnyKind(table, expected, user, wanted);
    const isImported = merged.importedIn(table);
    return user(table, (row) => isImported(row) && wanted(row));
  };
  const taken = [...checked.directory.spaces.values()].flatMap(({ space }) => {
    const [, highest] = references.range(space) ?? [];
    const owner = space.within && references.id(space.within.space, space.within.id);
    return highest === undefined ? [] : [{ noun: familyOf(space), sequence: space.sequence(owner ?? 0), highest }];
  });
  const sides = { expected, actual, arrival };
  const alignment: Alignment = { references, signature: 'receipt', taken };
  return { ...(await compareAll(landings, await context.schema(), sides)), sides, alignment };
}
