import { sql } from 'kysely';
import type { Row, Value } from '#archive';
import { type Finding, IdSet, memoized, type Scope, type Settler, type Source, STAND_INS } from '#model';
import { INTERNAL_CALENDAR, ids } from '../ids.js';
import { asMember } from '../item-owners.js';
import { lookUpPeople, peopleIn } from '../people.js';
import { teamGroups } from '../principals.js';
import { bookedResources } from '../resources/booked.js';
import { sortOfAttendee } from './entities.js';
import {
  ATTENDEE_MADE_EXTERNAL,
  BOOKED_BY_TEAMMATE,
  GROUP_INVITED,
  NO_ADDRESS,
  OWN_ADDRESS,
  RESOURCE_BOOKED,
  TEAMMATE_MADE_EXTERNAL,
  THROUGH_GROUP,
  TWICE,
} from './findings.js';
import { type Copy, eventOwner, invitations } from './invitations.js';
import { addressIn, mailto } from './mailto.js';
import { groupResourceId, parseResourceId, urnPrefix } from './resource-id.js';
import { attendedEvents } from './selected-events.js';

/** The findings after which the attendee is still there. */
const CONVERSIONS = [ATTENDEE_MADE_EXTERNAL, TEAMMATE_MADE_EXTERNAL, BOOKED_BY_TEAMMATE];

/** By member, the primary address, and all addresses in lower case. */
async function ownAddresses(scope: Scope) {
  const people = await lookUpPeople(scope, scope.users);
  const addresses = new Map<unknown, { primary: string; all: Set<string | undefined> }>();
  for (const user of scope.users.values) {
    const primary = people.get(user)?.mail ?? '';
    addresses.set(user, { primary, all: new Set([primary.toLowerCase()]) });
  }
  await scope.each('user_alias', { user: scope.users }, ['user', 'alias'], ({ user, alias }) =>
    addresses.get(user)?.all.add(alias.toLowerCase()),
  );
  return addresses;
}

async function usersAttending(scope: Scope, event: IdSet): Promise<IdSet> {
  const users = new IdSet();
  const where = sql`entity > 0 OR uri LIKE ${`${urnPrefix(scope.context.id)}%`}`;
  const named = { account: INTERNAL_CALENDAR, event, where };
  const columns = [sql`GREATEST(entity, 0)`, sql`IF(entity > 0, '', uri)`];
  for await (const batch of scope.select('calendar_attendee', named, columns, { distinct: true })) {
    for (const [entity, uri] of batch) users.add(Number(entity) || (parseResourceId(String(uri))?.entity ?? 0));
  }
  return users;
}

/** A set that is cheap to make while it is small, as it is for nearly every event. */
class Seen<T> {
  readonly #few: T[] = [];
  #many: Set<T> | undefined;

  add(value: T): void {
    if (this.#many) this.#many.add(value);
    else if (this.#few.push(value) > 16) this.#many = new Set(this.#few);
  }

  has(value: T): boolean {
    return this.#many?.has(value) ?? this.#few.includes(value);
  }
}

/** The attendees that one event of the archive has so far. */
class Roster {
  readonly uris = new Seen<string>();
  readonly entities = new Seen<unknown>();
  hasEverybody = false;
  #lastGiven = 0;

  /** Turns an internal attendee's row into that of an external one. False if the event has that address already. */
  addExternal(row: Row, uri: string, name: string | undefined): boolean {
    if (this.uris.has(uri.toLowerCase())) return false;
    do this.#lastGiven--;
    while (this.entities.has(this.#lastGiven));
    row.entity = this.#lastGiven;
    row.uri = uri;
    row.cn ||= name ?? row.cn;
    row.folder = row.member = row.hidden = undefined;
    return true;
  }
}

/** Relies on the order of the rows: by event, and so each event's externals, with their negative numbers, first. */
export async function settleAttendees({ scope, report }: Source): Promise<Settler> {
  const events = await scope.ids(ids.event);
  const people = await peopleIn(scope, events.size, () => usersAttending(scope, events));
  const { holdersOf } = await scope.once(attendedEvents);
  const [invited, ownerOf] = [await scope.once(invitations), await scope.once(eventOwner)];
  const [groups, resources] = [await scope.once(teamGroups), await scope.once(bookedResources)];
  const addresses = await ownAddresses(scope);
  const memberWithUri = new Map([...addresses].map(([user, { primary }]) => [mailto(primary).toLowerCase(), user]));
  const addressOf = memoized(addressIn);
  const ofContext = urnPrefix(scope.context.id);
  /** Of the event that is being read, or of its copies. */
  let rosters = new Map<unknown, Roster>();
  let original: Value | undefined;

  /** The groups through which a member was invited, as far as they come along. */
  const groupsOfMember = (uris: Value, copy: Copy | undefined) =>
    (copy ? [] : String(uris).split(','))
      .flatMap((uri) => groups.archived(parseResourceId(uri.trim())?.entity) ?? [])
      .map((group) => groupResourceId(scope.context.id, group))
      .join(',') || undefined;

  const settleMember = (row: Row, copy: Copy | undefined): undefined => {
    const found = () => ({ object: { noun: 'event', id: original }, ...asMember(scope, row.entity) });
    if (row.member !== undefined) {
      row.member = groupsOfMember(row.member, copy);
      if (row.member === undefined) report.add(THROUGH_GROUP, 'calendar_attendee', found);
    }
    const own = addresses.get(row.entity);
    if (!own || own.all.has(addressOf(String(row.uri)))) return;
    report.add(OWN_ADDRESS, 'calendar_attendee', found);
    row.uri = mailto(own.primary);
  };

  /** OX's own tool leaves external attendees whose URI is the ID of someone in the context. */
  const settleExternal = (row: Row, roster: Roster, copy: Copy | undefined): Finding | undefined => {
    roster.entities.add(row.entity);
    const id = String(row.uri).startsWith(ofContext) ? parseResourceId(String(row.uri)) : undefined;
    if (id) {
      const address = id.isUser && people.get(id.entity)?.mail;
      if (!address) return NO_ADDRESS;
      row.uri = mailto(address);
      if (roster.uris.has(row.uri.toLowerCase())) return TWICE;
    }
    const member = memberWithUri.get(String(row.uri).toLowerCase());
    if (member && (copy ? member === copy.holder : holdersOf(original).includes(Number(member)))) return TWICE;
    return id && ATTENDEE_MADE_EXTERNAL;
  };

  const settleUser = (row: Row, roster: Roster, copy: Copy | undefined): Finding | undefined => {
    const isMember = scope.moves(row.entity);
    if (copy ? row.entity === copy.holder : isMember) return settleMember(row, copy);
    const person = people.get(Number(row.entity));
    const uri = addressOf(String(row.uri)) ? String(row.uri) : person?.mail && mailto(person.mail);
    if (!uri) return NO_ADDRESS;
    if (!roster.addExternal(row, uri, person?.displayName)) return TWICE;
    return isMember ? TEAMMATE_MADE_EXTERNAL : ATTENDEE_MADE_EXTERNAL;
  };

  const settleGroup = (row: Row, roster: Roster, copy: Copy | undefined): Finding | undefined => {
    const group = copy ? undefined : groups.archived(row.entity);
    if (group === undefined) return GROUP_INVITED;
    // Both groups of everybody can become one.
    const isEverybody = group === STAND_INS.everybody || group === STAND_INS.defaultGroup;
    if (isEverybody && roster.hasEverybody) return TWICE;
    roster.hasEverybody ||= isEverybody;
    Object.assign(row, { entity: group, uri: groupResourceId(scope.context.id, group) });
  };

  /** A room can be booked only once, so the first copy of an invitation has it, and the others merely show it. */
  const settleResource = (row: Row, roster: Roster, copy: Copy | undefined): Finding | undefined => {
    const resource = resources.get(Number(row.entity));
    if (!resource) return RESOURCE_BOOKED;
    if (!copy || copy === invited.copiesOf.get(original)?.[0]) return undefined;
    if (!resource.mail) return NO_ADDRESS;
    return roster.addExternal(row, mailto(resource.mail), resource.displayName) ? BOOKED_BY_TEAMMATE : TWICE;
  };

  const settlers = { external: settleExternal, user: settleUser, group: settleGroup, resource: settleResource };

  return {
    copies(row) {
      // A map that is cleared for each event would keep all its earlier entries alive until a full garbage collection.
      if (row.event !== original) rosters = new Map();
      original = row.event;
      return invited.copiesOf.get(original)?.map(({ id }) => ({ ...row, event: id }));
    },
    row(row) {
      const { entity, event } = row;
      const roster = rosters.get(event) ?? (rosters.set(event, new Roster()).get(event) as Roster);
      const finding = settlers[sortOfAttendee(row)](row, roster, invited.copy.get(event));
      if (finding) {
        report.add(finding, 'calendar_attendee', () => ({
          object: { noun: 'event', id: original },
          party: {
            noun: String(row.cuType ?? 'user').toLowerCase(),
            id: Number(entity),
            address: addressIn(String(row.uri)),
          },
          ...asMember(scope, ownerOf(event)),
        }));
        if (!CONVERSIONS.includes(finding)) return undefined;
      }
      roster.uris.add(String(row.uri).toLowerCase());
      return row;
    },
  };
}
