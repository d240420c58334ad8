import { context, IdSet, type Loader, OUTSIDE, owner, type Role, table } from '#model';
import { useCountMerge } from '../contacts/merge.js';
import { ids } from '../ids.js';
import { teamGroups } from '../principals.js';
import { teamResources } from './booked.js';
import { archivedResources } from './resources.js';

/** The groups and the resources that come along. */
export const countedPrincipals: Loader<IdSet> = async (scope) =>
  new IdSet([...(await scope.once(teamGroups)).ids.values, ...(await scope.once(teamResources)).values]);

const principal: Role = {
  name: 'group or resource ID',
  privacy: 'keep',
  required: true,
  dangling: 'drop-row',
  map(value, references) {
    const space = references.facts.get(archivedResources).has(Number(value)) ? ids.resource : ids.group;
    return references.id(space, Number(value)) ?? OUTSIDE;
  },
};

/** How often a member picked a group or a resource, which ranks OX's suggestions. */
export const principalUseCounts = table('principalUseCount', {
  about: { noun: 'use count' },
  shared: true,
  rows: async (scope) => ({ user: scope.users, principal: await scope.once(countedPrincipals) }),
  merge: useCountMerge,
  key: ['principal'],
  columns: { cid: context(), user: owner(), principal },
  plain: ['value'],
});
