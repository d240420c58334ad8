import type { Row } from '#archive';
import { IdSet, type Matching, type Merge, recordedStandIns, type Scope, STAND_INS, type StandIn } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { SHARE_OF_EXISTING_FOLDER } from './findings.js';
import { recordedTeamGroup } from './team-group.js';

async function foldersWithItems(scope: Scope, folders: IdSet): Promise<IdSet> {
  const distinct = { distinct: true };
  const found = [
    await scope.column('prg_contacts', { fid: folders }, 'fid', distinct),
    await scope.column('task_folder', { folder: folders }, 'folder', distinct),
    await scope.column('infostore', { folder_id: folders }, 'folder_id', distinct),
    await scope.column('calendar_attendee', { account: INTERNAL_CALENDAR, folder: folders }, 'folder', distinct),
  ];
  return new IdSet(found.flatMap(({ values }) => [...values]));
}

/** Undefined for a user or a group that the import makes. */
function granteeInTarget({ arrival: { team, record } }: Matching, { permission_id, group_flag }: Row) {
  const standIn = (Object.keys(STAND_INS) as StandIn[]).find((who) => STAND_INS[who] === permission_id);
  if (standIn)
    return record.get(recordedTeamGroup) === undefined || !group_flag
      ? record.get(recordedStandIns)[standIn]
      : undefined;
  if (group_flag) return record.pinned(ids.group, Number(permission_id));
  const member = team.get(permission_id);
  return member?.existing && member.userId;
}

/**
 * A folder that the user has keeps its permissions. It gains those of the archive only while it is empty, since they
 * would also open the items that it has.
 */
async function matchPermissions(matching: Matching): Promise<void> {
  const { scope, arrival, report } = matching;
  const grants: (readonly [row: Row, onto: number])[] = [];
  for await (const row of matching.archived()) {
    const onto = matching.pinned(ids.folder, row.fuid);
    if (onto !== undefined) grants.push([row, onto]);
  }
  const folders = new IdSet(grants.map(([, onto]) => onto));
  const inUse = await foldersWithItems(scope, folders);
  const present = new Set<string>();
  await scope.each('oxfolder_permissions', { fuid: folders }, ['fuid', 'permission_id', 'system'], (row) =>
    present.add(`${row.fuid} ${row.permission_id} ${row.system}`),
  );
  for (const [row, onto] of grants) {
    const isThere = present.has(`${onto} ${granteeInTarget(matching, row)} ${row.system}`);
    const opensItems = row.system === 0 && row.permission_id !== arrival.sourceId && inUse.has(onto);
    if (isThere || opensItems) matching.leaveOut(row);
    if (isThere || !opensItems) continue;
    const [id, address] = [Number(row.permission_id), arrival.team.get(row.permission_id)?.to.email];
    const party = row.group_flag ? { noun: 'group', id } : { noun: 'user', id, address };
    const [name] = await namesOf(scope, onto);
    report.add(SHARE_OF_EXISTING_FOLDER, 'oxfolder_permissions', { object: { noun: 'folder', id: onto, name }, party });
  }
}

async function namesOf(scope: Scope, fuid: number): Promise<string[]> {
  const names: string[] = [];
  await scope.each('oxfolder_tree', { fuid }, ['fname'], ({ fname }) => names.push(fname));
  return names;
}

export const sharedPermissionMerge: Merge<never> = { match: matchPermissions, adds: () => true };
