import { hash } from 'node:crypto';
import type { CaseObject, Row } from '#archive';
import type { Problem } from '#errors';
import { caseOf, describeObject, type Report, type Scope } from '#model';
import { fileColumnsOf } from '../check/file-uses.js';
import { archivedRows, type Encounter } from './encounter.js';
import { ALREADY_THERE, SKIPPED } from './findings.js';
import { presentRows } from './match.js';
import type { Participants } from './participants.js';
import type { Pin, Pins } from './pins.js';
import { contentColumns, keyOf, objectsOf } from './row-identity.js';

/**
 * Reports each skipped object. One is identical if the target's has every row that it has, attachments included.
 * Returns the obstacles: an item that joins several members can neither be skipped for all, nor be had twice by one.
 */
export async function reportSkipped(
  encounter: Encounter,
  scopes: readonly Scope[],
  pins: Pins,
  participants: Participants,
  report: Report,
): Promise<Problem[]> {
  const skipped = pins.all.filter((pin) => pin.skipped);
  if (skipped.length === 0) return [];
  const objects = new Map<Pin, { subject: string; object: CaseObject }>();
  const different = new Set(skipped.filter((pin) => pin.skipped === 'different'));

  for (const landing of encounter.landings.filter(({ written, rows }) => written && rows > 0)) {
    const { table } = landing;
    const [skippedIn, objectsIn, files] = [pins.skippedIn(table), objectsOf(table), fileColumnsOf(table)];
    const columns = contentColumns(landing);
    const print = (space: string, id: number, row: Row) => hash('sha1', `${space} ${id} ${keyOf(row, columns)}`);
    const isOwnRow = (pin: Pin) =>
      table.active.some(([, role]) => role.declares && pin.space.startsWith(role.declares.name));

    const unseen = new Map<string, Pin[]>();
    for await (const row of archivedRows(encounter, landing)) {
      const pin = skippedIn(row);
      if (!pin) continue;
      const known = objects.get(pin);
      if (!known && isOwnRow(pin)) objects.set(pin, { subject: table.name, ...caseOf(table, row) });
      else if (known && table.about.namesItem) known.object.name = caseOf(table, row).object.name ?? known.object.name;
      if (landing.kind.carried === 'for-teams') different.add(pin);
      if (pin.skipped !== 'not-compared') continue;
      // Without a checksum, equal rows do not show that their files are equal.
      if (files(row).some(({ file }) => !file.md5 || !row[file.md5])) different.add(pin);
      const key = print(pin.space, pin.onto, table.adapt?.({ ...row }, encounter.arrival) ?? row);
      unseen.set(key, [...(unseen.get(key) ?? []), pin]);
    }
    if (unseen.size === 0) continue;
    for await (const row of presentRows(scopes, table)) {
      for (const { space, id } of objectsIn(row)) unseen.delete(print(space.name, id, row));
    }
    for (const pin of [...unseen.values()].flat()) different.add(pin);
  }

  const obstacles: Problem[] = [];
  const { team } = encounter.arrival;
  for (const pin of skipped) {
    const { subject, object } = objects.get(pin) ?? { subject: pin.space, object: { noun: pin.space, id: pin.id } };
    const members = [...participants.in(pin.space, pin.id)].map((id) => team.of(id));
    report.add(different.has(pin) ? SKIPPED : ALREADY_THERE, subject, {
      object,
      ...(members.length === 1 && { member: members[0]?.sourceId }),
    });
    if (members.length < 2) continue;
    const logins = members.map(({ from }) => `"${from.login}"`).join(', ');
    const message = `The ${describeObject(object)} joins ${logins}, and the target has it already, as ${pin.space} ${pin.onto}. OX cannot keep both in one user's folders. Delete the target's, or leave the column into empty for the user who has it.`;
    obstacles.push({ code: 'shared-item-exists', message });
  }
  return obstacles;
}
