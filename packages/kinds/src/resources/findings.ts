import { converted, leftBehind, MANY_EXAMPLES, note } from '#model';

export const RESOURCE_MERGED = converted('resource-merged', {
  impact: 'harmless',
  message:
    "The bookings of a room or other resource go to the target's one of the same address or name. Who may book that one stays as it is.",
  mostExamples: MANY_EXAMPLES,
});
export const PRIVILEGE_OF_OUTSIDER = leftBehind('resource-privilege-of-outsider', {
  impact: 'redo',
  counted: ['right on a resource', 'rights on resources'],
  message: 'Somebody who does not move has a right on a room or other resource. The copy of the resource lacks it.',
  action: 'If they have an account in the target, grant it again with changeresource.',
});
export const ADMIN_STANDS_IN = note('resource-kept-by-admin', {
  impact: 'redo',
  counted: ['resource without a keeper', 'resources without a keeper'],
  message:
    "Nobody who moves may book a room or other resource, or answers the requests for it. The target's admin takes that place.",
  action: 'Give the right to the people who need it, with changeresource.',
});
