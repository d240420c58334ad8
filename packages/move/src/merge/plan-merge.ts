import { IdSet, possibleRoles, Report } from '#model';
import { fileColumnsOf } from '../check/file-uses.js';
import { arrivalMapper, numbering, renumbered } from '../import/renumbering.js';
import { STILL_ENABLED } from './findings.js';
import { archivedRows, type Encounter, matchArchive, scopeOfUser } from './match.js';
import { Meeting } from './meeting.js';
import type { Pins } from './pins.js';
import { SameContent } from './same-content.js';
import { reportSkipped } from './skipped-items.js';

/** Above every ID that OX gives out. */
const UNRESERVED = 2 ** 31;

/** How an archive goes into a user who exists. */
export interface MergePlan {
  readonly pins: Pins;
  readonly contents: SameContent;
  /** The blobs of rows that are not written. */
  readonly unwritten: IdSet;
}

/** Goes through the rows that can clash or be skipped, under IDs that are not reserved, and returns their unused blobs. */
async function rehearse(encounter: Encounter, pins: Pins, report: Report): Promise<IdSet> {
  const { checked, landings, arrival } = encounter;
  const numberings = new Map(
    [...checked.directory.spaces].map(([name, ids]) => [
      name,
      numbering(ids, checked.facts, (rank) => UNRESERVED + rank),
    ]),
  );
  const references = renumbered(checked, arrival, numberings, () => (ciphertext) => ciphertext, pins);
  const scope = await scopeOfUser(encounter);
  const unwritten = new IdSet();
  const now = Date.now();
  for (const landing of landings.filter(({ written }) => written)) {
    const { table } = landing;
    const meeting = await Meeting.open(landing, scope);
    if (!meeting && !table.active.some(([, role]) => possibleRoles(role).some(({ file }) => file))) continue;
    const map = pins.around(table, arrivalMapper(table, references, arrival, new Report()), now);
    const files = fileColumnsOf(table);
    for await (const archived of archivedRows(encounter, landing)) {
      const blobs = files(archived).map(({ column }) => Number(archived[column]));
      const row = map(archived);
      if (!row || meeting?.adds(row, arrival, now, report) === false) for (const blob of blobs) unwritten.add(blob);
    }
  }
  return unwritten;
}

/** Decides every clash and reports it. It changes nothing, so a dry run says all that the import will do. */
export async function planMerge(
  encounter: Encounter,
  report: Report,
  signal: AbortSignal | undefined,
): Promise<MergePlan> {
  const { context, checked, arrival } = encounter;
  if (arrival.existing?.enabled) report.add(STILL_ENABLED, 'user');
  const contents = new SameContent(checked.archive, context, arrival.userId, signal);
  const scope = await scopeOfUser(encounter);
  const pins = await matchArchive(encounter, scope, contents, report);
  await reportSkipped(encounter, scope, pins, report);
  return { pins, contents, unwritten: await rehearse(encounter, pins, report) };
}
