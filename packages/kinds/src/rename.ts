import type { Row, Value } from '#archive';
import { type Arrival, type Fact, inNewDomain, type Names, perMember } from '#model';

/** The member's aliases in the archive, in lower case. */
export const knownAliases: Fact<Set<string>> = perMember(() => new Set());

/** Addresses are compared without regard to case, logins and display names exactly. */
export function isOldName(value: Value | undefined, which: keyof Names, { from }: Arrival): boolean {
  return which === 'email' ? String(value).toLowerCase() === from.email.toLowerCase() : value === from[which];
}

export function isRenamed(which: keyof Names, { from, to }: Arrival): boolean {
  return from[which] !== to[which];
}

/** Whether the primary address or any alias can be another one in the copy. */
export function hasNewAddresses(arrival: Arrival): boolean {
  return isRenamed('email', arrival) || arrival.choices.domains.size > 0;
}

/** What one of the member's own addresses is in the copy. Anybody else's address stays, whatever its domain. */
export function newAddress(address: string, arrival: Arrival): string {
  if (isOldName(address, 'email', arrival)) return isRenamed('email', arrival) ? arrival.to.email : address;
  return arrival.facts.get(knownAliases).has(address.toLowerCase()) ? inNewDomain(address, arrival.choices) : address;
}

/** Gives the new login, address or display name to those of the columns that hold the old one. */
export function rename(row: Row, arrival: Arrival, columns: Readonly<Record<string, keyof Names>>): Row {
  for (const column in columns) {
    const which = columns[column] as keyof Names;
    const value = row[column];
    if (which === 'email' && typeof value === 'string') row[column] = newAddress(value, arrival);
    else if (isRenamed(which, arrival) && isOldName(value, which, arrival)) row[column] = arrival.to[which];
  }
  return row;
}
