import type { Arrival } from '#model';
import { embedded, type Finding, type Mask, mapMemberOrAdmin, memoized, OUTSIDE, parseId } from '#model';
import type { Person } from '../people.js';
import { hasNewAddresses, isOldName, newAddress } from '../rename.js';
import { memberWithId } from '../teammates.js';
import { type ContentLine, formatContentLine, parseContentLine } from './content-line.js';
import { ORGANIZER_MADE_EXTERNAL, ORGANIZER_UNKNOWN, PROXY_UNKNOWN } from './findings.js';
import { addressIn, mailto, maskedUri } from './mailto.js';
import { parseResourceId, userResourceId } from './resource-id.js';

const COLUMN_LENGTH = 767;
const NO_USER = -1;
/** 7.10.6 writes the first, 8.x the second. */
const PROXY = 'SENT-BY';
const ENTITY = 'X-ENTITY';
const NAMES_USER = /uuid:|x-entity/i;

interface Organizer extends ContentLine {
  /** The internal users that the URI, `X-ENTITY` and `SENT-BY` name. */
  readonly byUri: number | undefined;
  readonly byEntity: number | undefined;
  readonly proxy: number | undefined;
  readonly users: readonly number[];
}

function userIn(uri: string | undefined): number | undefined {
  const id = uri === undefined ? undefined : parseResourceId(uri.trim());
  return id && (id.isUser ? id.entity : NO_USER);
}

const parse = memoized((text): Organizer | undefined => {
  const bare = userIn(text) !== undefined;
  const line = bare ? { name: 'X', parameters: new Map<string, string>(), value: text } : parseContentLine(text);
  if (!line) return undefined;
  const entity = line.parameters.get(ENTITY);
  const byEntity = entity === undefined ? undefined : (parseId(entity.trim()) ?? NO_USER);
  const [byUri, proxy] = [userIn(line.value), userIn(line.parameters.get(PROXY))];
  return { ...line, byUri, byEntity, proxy, users: [byUri, byEntity, proxy].filter((user) => user !== undefined) };
});

/** An internal organizer without parameters is a bare resource ID. A bare `mailto:` URI would be misread. */
function format(value: string, parameters: ReadonlyMap<string, string>): string {
  return parameters.size === 0 && parseResourceId(value) ? value : formatContentLine({ name: 'X', parameters, value });
}

export function usersInOrganizer(text: string): readonly number[] {
  return parse(text)?.users ?? [];
}

/** Undefined for an external organizer. */
export function organizingUser(text: string): number | undefined {
  const line = parse(text);
  return line?.byUri ?? line?.byEntity;
}

/** Who stays internal in an event. */
interface Insiders {
  readonly contextId: number;
  /** Takes the place of an organizer who has no address. */
  readonly userId: number;
  /** Default: that user alone. */
  readonly isInternal?: (user: unknown) => boolean;
}

interface SettledOrganizer {
  readonly value: string;
  readonly findings: readonly Finding[];
}

/** Makes everyone but the insiders external, the organizer and their proxy separately. */
export function settleOrganizer(
  text: string,
  { contextId, userId, isInternal = (user) => user === userId }: Insiders,
  people: ReadonlyMap<number, Person>,
): SettledOrganizer {
  const organizer = parse(text);
  if (!organizer || organizer.users.every(isInternal)) return { value: text, findings: [] };
  const findings = new Set<Finding>();
  const parameters = new Map(organizer.parameters);
  let { value } = organizer;

  if (organizer.proxy !== undefined && !isInternal(organizer.proxy)) {
    const address = people.get(organizer.proxy)?.mail;
    if (address) parameters.set(PROXY, mailto(address));
    else parameters.delete(PROXY);
    findings.add(address ? ORGANIZER_MADE_EXTERNAL : PROXY_UNKNOWN);
  }
  if (!isInternal(organizer.byEntity)) parameters.delete(ENTITY);
  const user = organizer.byUri ?? organizer.byEntity;
  if (user !== undefined && !isInternal(user)) {
    const person = people.get(user);
    parameters.delete(ENTITY);
    if (organizer.byUri !== undefined) value = person?.mail ? mailto(person.mail) : userResourceId(contextId, userId);
    if (parseResourceId(value)) {
      parameters.delete('CN');
      parameters.delete('EMAIL');
    } else if (person?.displayName && !parameters.has('CN')) parameters.set('CN', person.displayName);
    findings.add(parseResourceId(value) ? ORGANIZER_UNKNOWN : ORGANIZER_MADE_EXTERNAL);
  }
  // The name is the only part that the event can do without.
  if ([...format(value, parameters)].length > COLUMN_LENGTH) parameters.delete('CN');
  return { value: format(value, parameters), findings: [...findings] };
}

function maskedParameter(key: string, text: string, mask: Mask): [string, string] {
  if (key === PROXY) return [key, maskedUri(text, mask)];
  if (key === ENTITY && parseId(text.trim()) !== undefined) return [key, text];
  if (['CN', 'EMAIL', ENTITY].includes(key)) return [key, mask.pseudonym(text)];
  return [mask.unlisted(key), mask.filler(text)];
}

function maskedOrganizer(text: string, mask: Mask): string {
  if (userIn(text) !== undefined) return text;
  const line = parseContentLine(text);
  if (!line) return NAMES_USER.test(text) ? ENTITY + mask.filler(text).slice(ENTITY.length) : mask.pseudonym(text);
  const masked = formatContentLine({
    name: /^(?:X|ORGANIZER|mailto)$/i.test(line.name) ? line.name : mask.filler(line.name),
    parameters: new Map([...line.parameters].map(([key, value]) => maskedParameter(key, value, mask))),
    value: maskedUri(line.value, mask),
  });
  // Quotes and folds are gone, which must not make an overlong line fit.
  const length = [...text].length;
  const unpadded = text.endsWith('\r\n') ? masked : masked.trimEnd();
  return length > COLUMN_LENGTH ? unpadded + ' '.repeat(Math.max(0, length - [...unpadded].length)) : unpadded;
}

export const organizer = embedded(
  'organizer',
  (text, references) => {
    const line = parse(text);
    // OX may read a line that we cannot, and find a user in it.
    if (!line) return NAMES_USER.test(text) ? OUTSIDE : text;
    if (line.users.length === 0) return text;
    const mapped = (user: number) => mapMemberOrAdmin(user, references);
    if (line.users.some((user) => mapped(user) === undefined)) return OUTSIDE;
    const uriOf = (user: number) => userResourceId(references.contextId, mapped(user) as number);
    const value = line.byUri === undefined ? line.value : uriOf(line.byUri);
    if (line.parameters.size === 0) return value;
    const parameters = new Map(line.parameters);
    if (line.proxy !== undefined) parameters.set(PROXY, uriOf(line.proxy));
    if (line.byEntity !== undefined) parameters.set(ENTITY, String(mapped(line.byEntity)));
    return format(value, parameters);
  },
  { dangling: 'null', privacy: maskedOrganizer },
);

/** Only a user who organizes under an address of their own, as 8.x allows, has names in the line. */
export function adaptOrganizer(text: string, ofEvent: Arrival): string {
  const line = parse(text);
  if (line?.byEntity === undefined) return text;
  const arrival = memberWithId(line.byEntity, ofEvent) ?? ofEvent;
  // 7.10.6 knows no X-ENTITY, and would take the user for an external organizer.
  if (arrival.to.schemaVersion === '7.10.6' && arrival.from.schemaVersion !== '7.10.6') {
    return userResourceId(arrival.contextId, arrival.userId);
  }
  const parameters = new Map(line.parameters);
  if (isOldName(parameters.get('CN'), 'displayName', arrival)) parameters.set('CN', arrival.to.displayName);
  return format(ownUriAfter(line.value, arrival), parameters);
}

export function renameUri(uri: string, arrival: Arrival): string {
  const address = hasNewAddresses(arrival) ? addressIn(uri) : undefined;
  const renamed = address && newAddress(address, arrival);
  return renamed && renamed !== address ? mailto(renamed) : uri;
}

/** For a URI that names the user. OX demands one of their addresses, and a user who exists lacks the original's aliases. */
export function ownUriAfter(uri: string, arrival: Arrival): string {
  const [renamed, { existing, to }] = [renameUri(uri, arrival), arrival];
  const address = addressIn(renamed)?.toLowerCase();
  return existing && address && !existing.addresses.has(address) ? mailto(to.email) : renamed;
}
