import { RefusalError } from '#errors';
import type { Context } from '#ox';
import { readReceipt } from '../merge/receipt.js';
import type { VerifyResult } from '../results.js';
import type { Footprint } from './footprint.js';
import { laterImports, type Member, nameOf } from './members.js';

const MOST_NAMED = 100;

/** Compares a member's whole team with data that exists elsewhere: the archive, or the original. */
export type Compare = (member: Member) => Promise<{ verification: VerifyResult; kinds: readonly string[] }>;

function changedError(members: readonly Member[], changes: readonly string[]): RefusalError {
  return new RefusalError(
    'copy-changed',
    `${members.map(nameOf).join(', ')} has changed since the import. Nothing was taken back. With --force these changes are lost; "usercopy export" saves them first.`,
    { problems: changes.slice(0, MOST_NAMED).map((message) => ({ code: 'copy-changed', message })) },
  );
}

/** Verify sees only the archive's kinds, but a user whom the import created goes with all kinds. */
export async function refuseIfChanged(members: readonly [Member, ...Member[]], footprint: Footprint, compare: Compare) {
  const { verification, kinds } = await compare(members[0]);
  const changes = verification.differences.map(({ message }) => message);
  for (const member of members) {
    if (!member.merged && member.later.length > 0) changes.push(`A later import went into ${nameOf(member)}.`);
  }
  for (const [kind, rows] of footprint.rowsOfKind) {
    if (!kinds.includes(kind)) changes.push(`${kind}: ${rows} row(s) have been added since`);
  }
  changes.push(...footprint.extras.map((what) => `added since: ${what}`));
  if (changes.length > 0) throw changedError(members, changes);
}

/** A later import into an existing user skips what the user has, so it can depend on the items of this one. */
export async function refuseIfBuiltUpon(context: Context, members: readonly Member[], stateDir: string): Promise<void> {
  for (const member of members) {
    const ranges = member.merged?.receipt.ranges ?? [];
    for (const { importId, importedAt } of ranges.length > 0 ? await laterImports(context, member.marker) : []) {
      const { pins } = await readReceipt(stateDir, importId);
      const isOurs = (space: string, id: number) =>
        ranges.some((range) => range.space === space && id >= range.first && id <= range.last);
      if (!pins.some(({ space, onto }) => isOurs(space, onto))) continue;
      throw new RefusalError(
        'later-import',
        `The import of ${importedAt} into ${nameOf(member)} uses folders or items of this one. Undo that one first.`,
      );
    }
  }
}
