import type { Problem } from '#errors';
import { IdSet, pickByOwner, possibleRoles, Report } from '#model';
import { fileColumnsOf } from '../check/file-uses.js';
import { arrivalMapper, numbering, renumbered } from '../import/renumbering.js';
import { archivedRows, type Encounter, existingMembers } from './encounter.js';
import { intoObstacles } from './existing-user.js';
import { STILL_ENABLED } from './findings.js';
import { type Knowledge, matchArchive, scopesOfUsers } from './match.js';
import { Meeting } from './meeting.js';
import { Participants } from './participants.js';
import type { Pins } from './pins.js';
import { SameContent } from './same-content.js';
import { reportSkipped } from './skipped-items.js';

/** Above every ID that OX gives out. */
const UNRESERVED = 2 ** 31;

/** How an archive goes into users who exist. */
export interface MergePlan extends Knowledge {
  readonly pins: Pins;
  readonly obstacles: readonly Problem[];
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
  const scopes = await scopesOfUsers(encounter);
  const unwritten = new IdSet();
  const now = Date.now();
  for (const landing of landings.filter(({ written }) => written)) {
    const { table } = landing;
    const meeting = await Meeting.open(landing, scopes);
    if (!meeting && !table.active.some(([, role]) => possibleRoles(role).some(({ file }) => file))) continue;
    const map = pins.around(table, arrivalMapper(table, references, arrival, new Report()), now);
    const [files, ownerOf] = [fileColumnsOf(table), pickByOwner(table, arrival.facts, arrival.team)];
    for await (const archived of archivedRows(encounter, landing)) {
      const blobs = files(archived).map(({ column }) => Number(archived[column]));
      const own = ownerOf(archived);
      const row = map(archived);
      const ownReport = arrival.team.all.length > 1 ? report.about(() => own.sourceId) : report;
      if (!row || meeting?.adds(row, own, now, ownReport) === false) for (const blob of blobs) unwritten.add(blob);
    }
  }
  return unwritten;
}

/** Decides every clash and reports it. It changes nothing, so a dry run says all that the import will do. Undefined if all users are new. */
export async function planMerge(
  encounter: Encounter,
  report: Report,
  signal: AbortSignal | undefined,
): Promise<MergePlan | undefined> {
  const { context, checked, arrival } = encounter;
  const members = existingMembers(arrival);
  if (members.length === 0) return undefined;
  for (const { existing, sourceId, team } of members)
    if (existing?.enabled) report.add(STILL_ENABLED, 'user', team.all.length > 1 ? { member: sourceId } : undefined);
  const contents = new Map(
    members.map(({ userId }) => [userId, new SameContent(checked.archive, context, userId, signal)]),
  );
  const knowledge = { contents, participants: await Participants.of(encounter) };
  const scopes = await scopesOfUsers(encounter);
  const pins = await matchArchive(encounter, scopes, knowledge, report);
  const obstacles = [
    ...(await intoObstacles(encounter)),
    ...(await reportSkipped(encounter, scopes, pins, knowledge.participants, report)),
  ];
  return { ...knowledge, pins, obstacles, unwritten: await rehearse(encounter, pins, report) };
}
