import type { Row } from '#archive';
import type { Arrival } from '#model';
import { context, embedded, fixed, OUTSIDE, personalText, type Role, ref, table, word } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { mapGroup } from '../principals.js';
import { rename } from '../rename.js';
import { memberWithAddress } from '../teammates.js';
import { sortOfAttendee } from './entities.js';
import { extendedProperties } from './extended-properties.js';
import { addressIn, maskedUri } from './mailto.js';
import { ownUriAfter, renameUri } from './organizer.js';
import { groupResourceId, parseResourceId, roomResourceId } from './resource-id.js';
import { settleAttendees } from './settle-attendees.js';

const account = INTERNAL_CALENDAR;

const isNegativeInt = (number: number) => number < 0 && number === (number | 0);

/** A member, a group or a resource, or any number that is not positive, which marks an external attendee. */
const entity: Role = {
  name: 'user, group or resource ID, or negative',
  // OX derives an external attendee's number from the address, so it would confirm a guess of who was invited.
  privacy: (text, mask) =>
    isNegativeInt(Number(text)) ? String(mask.negative(Number(text))) : mask.apply('keep', text),
  required: true,
  map(value, references, row) {
    if (typeof value !== 'number') return OUTSIDE;
    const sort = sortOfAttendee(row);
    if (sort === 'external') return value;
    if (sort === 'user') return references.member(value) ?? OUTSIDE;
    return (sort === 'group' ? mapGroup(value, references) : references.id(ids.resource, value)) ?? OUTSIDE;
  },
};

/** The groups through which someone was invited. */
const member = embedded(
  'URIs of groups',
  (value, references, row) => {
    const uris = value.split(',').map((uri) => {
      const id = parseResourceId(uri.trim());
      if (!id) return uri;
      const group = sortOfAttendee(row) === 'user' ? mapGroup(id.entity, references) : undefined;
      return group === undefined ? undefined : groupResourceId(references.contextId, group);
    });
    return uris.includes(undefined) ? OUTSIDE : uris.join(',');
  },
  {
    dangling: 'null',
    privacy: (uris, mask) => uris.replace(/[^,]+/g, (uri) => maskedUri(uri, mask)),
  },
);

/** OX demands of an internal attendee's URI that it names them in the target. */
function adaptAttendee(row: Row, arrival: Arrival): Row {
  const [sort, id, uri] = [sortOfAttendee(row), Number(row.entity), String(row.uri)];
  if (sort === 'group') return { ...row, uri: groupResourceId(arrival.contextId, id) };
  if (sort === 'resource') {
    const keepsAddress = addressIn(uri) && !arrival.record.pinnedOnto(ids.resource).includes(id);
    return keepsAddress ? row : { ...row, uri: roomResourceId(arrival.contextId, id) };
  }
  if (typeof row.uri !== 'string') return row;
  if (sort === 'user') {
    row.uri = ownUriAfter(uri, arrival);
    return rename(row, arrival, { cn: 'displayName' });
  }
  // A teammate who is external in a member's own copy of an invitation follows their new address.
  const teammate = arrival.team.all.length > 1 && memberWithAddress(addressIn(uri), arrival);
  return teammate ? rename({ ...row, uri: renameUri(uri, teammate) }, teammate, { cn: 'displayName' }) : row;
}

export const attendees = table('calendar_attendee', {
  about: { noun: 'attendee', name: 'uri', item: 'event', folder: 'folder' },
  rows: async (scope) => ({ account, event: await scope.ids(ids.event) }),
  shared: true,
  owner: (row) => row.entity,
  key: ['event', 'entity'],
  notNull: ['uri'],
  orderBy: ['event', 'entity'],
  columns: {
    cid: context(),
    account: fixed(account),
    event: ref(ids.event),
    entity,
    folder: ref(ids.folder, { decimal: true, dangling: 'null' }),
    member,
    cuType: word(/INDIVIDUAL|GROUP|RESOURCE|ROOM|UNKNOWN/i),
    role: word(/CHAIR|(?:REQ|OPT|NON)-PARTICIPANT/),
    partStat: word(/NEEDS-ACTION|ACCEPTED|DECLINED|TENTATIVE|DELEGATED/),
    extendedParameters: extendedProperties,
    uri: { ...personalText(), privacy: maskedUri },
  },
  personal: ['cn', 'comment'],
  plain: ['hidden', 'rsvp', 'transp', 'timestamp', 'sequence'],
  settle: settleAttendees,
  adapt: adaptAttendee,
});
