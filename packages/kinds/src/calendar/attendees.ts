import { sql } from 'kysely';
import type { Row, Value } from '#archive';
import type { Scope, Source } from '#model';
import {
  context,
  embedded,
  type Finding,
  fixed,
  IdSet,
  memoized,
  OUTSIDE,
  personalText,
  type Role,
  ref,
  type Settler,
  table,
  word,
} from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { lookUpPeople, peopleIn } from '../people.js';
import { rename } from '../rename.js';
import { attendedEvents } from './events.js';
import { extendedProperties } from './extended-properties.js';
import {
  ATTENDEE_MADE_EXTERNAL,
  GROUP_INVITED,
  NO_ADDRESS,
  OWN_ADDRESS,
  RESOURCE_BOOKED,
  THROUGH_GROUP,
  TWICE,
} from './findings.js';
import { addressIn, mailto, maskedUri } from './mailto.js';
import { ownUriAfter } from './organizer.js';
import { parseResourceId, urnPrefix } from './resource-id.js';

const account = INTERNAL_CALENDAR;
const OTHER_ENTITIES: Readonly<Record<string, Finding>> = {
  GROUP: GROUP_INVITED,
  RESOURCE: RESOURCE_BOOKED,
  ROOM: RESOURCE_BOOKED,
};

/** `cuType` alone decides whether the number is that of a user, a group or a resource. */
const otherEntity = ({ cuType }: Row) =>
  cuType === 'INDIVIDUAL' ? undefined : OTHER_ENTITIES[String(cuType).toUpperCase()];
const isInternal = (row: Row) => Number(row.entity) > 0 || (row.entity === 0 && otherEntity(row) === GROUP_INVITED);

/** The user's primary address, and all addresses in lower case. */
async function ownAddresses(scope: Scope) {
  const primary = (await lookUpPeople(scope, new IdSet([scope.user]))).get(scope.user)?.mail ?? '';
  const all = new Set<string | undefined>([primary.toLowerCase()]);
  await scope.each('user_alias', { user: scope.user }, ['alias'], ({ alias }) => all.add(alias.toLowerCase()));
  return { primary, all };
}

async function usersAttending(scope: Scope, event: IdSet): Promise<IdSet> {
  const users = new IdSet();
  const named = { account, event, where: sql`entity > 0 OR uri LIKE ${`${urnPrefix(scope.context.id)}%`}` };
  const columns = [sql`GREATEST(entity, 0)`, sql`IF(entity > 0, '', uri)`];
  for await (const batch of scope.select('calendar_attendee', named, columns, { distinct: true })) {
    for (const [entity, uri] of batch) users.add(Number(entity) || (parseResourceId(String(uri))?.entity ?? 0));
  }
  return users;
}

/** A set that is cheap to empty while it is small, as it is for nearly every event. */
class Seen<T> {
  #few: T[] = [];
  #many: Set<T> | undefined;

  add(value: T): void {
    if (this.#many) this.#many.add(value);
    else if (this.#few.push(value) > 16) this.#many = new Set(this.#few);
  }

  has(value: T): boolean {
    return this.#many?.has(value) ?? this.#few.includes(value);
  }

  clear(): void {
    this.#few = [];
    this.#many = undefined;
  }
}

/** Relies on the order of the rows: by event, and so each event's externals, with their negative numbers, first. */
async function settleAttendees({ scope, report }: Source): Promise<Settler> {
  const events = await scope.ids(ids.event);
  const people = await peopleIn(scope, events.size, () => usersAttending(scope, events));
  const attended = (await scope.once(attendedEvents)).inOwnFolders;
  const addressOf = memoized(addressIn);
  const own = await ownAddresses(scope);
  let event: Value | undefined;
  const uris = new Seen<string>();
  const entities = new Seen<unknown>();
  let lastGiven = 0;

  const settleOwn = (row: Row) => {
    if (row.member !== undefined) {
      report.add(THROUGH_GROUP, 'calendar_attendee', { object: { noun: 'event', id: event } });
      row.member = undefined;
    }
    if (own.all.has(addressOf(String(row.uri)))) return;
    report.add(OWN_ADDRESS, 'calendar_attendee', { object: { noun: 'event', id: event } });
    row.uri = mailto(own.primary);
  };

  const ofContext = urnPrefix(scope.context.id);
  const ownUri = mailto(own.primary).toLowerCase();

  /** OX's own tool leaves external attendees whose URI is the ID of someone in the context. */
  const settleExternal = (row: Row): Finding | undefined => {
    const id = String(row.uri).startsWith(ofContext) ? parseResourceId(String(row.uri)) : undefined;
    if (id) {
      const address = id.isUser && people.get(id.entity)?.mail;
      if (!address) return NO_ADDRESS;
      row.uri = mailto(address);
      if (uris.has(row.uri.toLowerCase())) return TWICE;
    }
    if (String(row.uri).toLowerCase() === ownUri && attended.has(Number(event))) return TWICE;
    return id && ATTENDEE_MADE_EXTERNAL;
  };

  const makeExternal = (row: Row): Finding => {
    const person = people.get(Number(row.entity));
    const uri = addressOf(String(row.uri)) ? String(row.uri) : person?.mail && mailto(person.mail);
    if (!uri) return NO_ADDRESS;
    if (uris.has(uri.toLowerCase())) return TWICE;
    do lastGiven--;
    while (entities.has(lastGiven));
    row.entity = lastGiven;
    row.uri = uri;
    row.cn ||= person?.displayName ?? row.cn;
    row.folder = row.member = row.hidden = undefined;
    return ATTENDEE_MADE_EXTERNAL;
  };

  return {
    row(row) {
      if (row.event !== event) {
        event = row.event;
        uris.clear();
        entities.clear();
        lastGiven = 0;
      }
      const { entity } = row;
      let finding: Finding | undefined;
      if (!isInternal(row)) {
        entities.add(entity);
        finding = settleExternal(row);
      } else if (entity === scope.user && !otherEntity(row)) settleOwn(row);
      else finding = otherEntity(row) ?? makeExternal(row);
      if (finding) {
        report.add(finding, 'calendar_attendee', () => ({
          object: { noun: 'event', id: event },
          party: {
            noun: String(row.cuType ?? 'user').toLowerCase(),
            id: Number(entity),
            address: addressIn(String(row.uri)),
          },
        }));
        if (finding !== ATTENDEE_MADE_EXTERNAL) return undefined;
      }
      uris.add(String(row.uri).toLowerCase());
      return row;
    },
  };
}

const isNegativeInt = (number: number) => number < 0 && number === (number | 0);

/** The user, or any number that is not positive, which marks an external attendee. */
const entity: Role = {
  name: 'user ID, or negative',
  // OX derives an external attendee's number from the address, so it would confirm a guess of who was invited.
  privacy: (text, mask) =>
    isNegativeInt(Number(text)) ? String(mask.negative(Number(text))) : mask.apply('keep', text),
  required: true,
  map(value, { source, userId }, row) {
    if (typeof value !== 'number') return OUTSIDE;
    if (!isInternal(row)) return value;
    return value === source.userId && !otherEntity(row) ? userId : OUTSIDE;
  },
};

/** The groups through which someone was invited. Those of the source context mean nothing in the target. */
const member = embedded(
  'URIs of external groups',
  (value) => (value.split(',').some((uri) => parseResourceId(uri.trim())) ? OUTSIDE : value),
  {
    dangling: 'null',
    privacy: (uris, mask) => uris.replace(/[^,]+/g, (uri) => maskedUri(uri, mask)),
  },
);

export const attendees = table('calendar_attendee', {
  about: { noun: 'attendee', name: 'uri', item: 'event', folder: 'folder' },
  rows: async (scope) => ({ account, event: await scope.ids(ids.event) }),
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
  adapt(row, arrival) {
    if (!isInternal(row)) return row;
    if (typeof row.uri === 'string') row.uri = ownUriAfter(row.uri, arrival);
    return rename(row, arrival, { cn: 'displayName' });
  },
});
