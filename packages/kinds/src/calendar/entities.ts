import type { Row } from '#archive';

export type Sort = 'user' | 'group' | 'resource' | 'external';

const NO_USERS: Readonly<Record<string, Sort>> = { GROUP: 'group', RESOURCE: 'resource', ROOM: 'resource' };

/** For an internal attendee, `cuType` alone decides whether the number is that of a user, a group or a resource. */
export function sortOfAttendee({ cuType, entity }: Row): Sort {
  const sort = (cuType !== 'INDIVIDUAL' && NO_USERS[String(cuType).toUpperCase()]) || 'user';
  return Number(entity) > 0 || (entity === 0 && sort === 'group') ? sort : 'external';
}
