import { exportOnce, importOnce, isFirstMember, type Kind } from '#model';
import { filePermissions } from './file-permissions.js';
import * as findings from './findings.js';
import { folderPermissions } from './folder-permissions.js';
import { groups, memberships, mergeGroups, reportGroupsWithOutsiders, takenGroups } from './groups.js';
import { auditTeamGroup, findStandIns, makeTeamGroup, reserveTeamGroup } from './team-group.js';

/** What lets the members of a team use each other's folders and files. */
export const sharing: Kind = {
  name: 'sharing',
  version: 1,
  carried: 'for-teams',
  findings,
  tables: [groups, memberships, folderPermissions, filePermissions],
  reportLeftBehind: exportOnce(reportGroupsWithOutsiders),
  async prepare(target) {
    await findStandIns(target);
    await mergeGroups(target);
  },
  obstacles: async (target) => (isFirstMember(target) ? takenGroups(target) : []),
  reserve: reserveTeamGroup,
  finish: importOnce(makeTeamGroup),
  audit: async (target) => (isFirstMember(target) ? auditTeamGroup(target) : []),
};
