import { importOnce, isFirstMember, type Kind } from '#model';
import * as findings from './findings.js';
import { askForTeamGroup, auditOpenResources, closeOpenResources, resourcesLeftOpen } from './open-resources.js';
import { privileges } from './privileges.js';
import { mergeResources, resourceRows, takenResources } from './resources.js';
import { principalUseCounts } from './use-counts.js';

/** The rooms and other resources that a team's events book. */
export const resources: Kind = {
  name: 'resources',
  version: 1,
  carried: 'for-teams',
  findings,
  tables: [resourceRows, privileges, principalUseCounts],
  async prepare(target) {
    await mergeResources(target);
    askForTeamGroup(target);
  },
  obstacles: async (target) =>
    isFirstMember(target) ? [...(await takenResources(target)), ...(await resourcesLeftOpen(target))] : [],
  finish: importOnce(closeOpenResources),
  audit: async (target, copy) => (isFirstMember(target) ? auditOpenResources(target, copy) : []),
};
