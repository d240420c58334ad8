import type { Row, Value } from '#archive';
import type { Arrival, Names } from '#model';

/** Addresses are compared without regard to case, logins and display names exactly. */
export function isOldName(value: Value | undefined, which: keyof Names, { from }: Arrival): boolean {
  return which === 'email' ? String(value).toLowerCase() === from.email.toLowerCase() : value === from[which];
}

export function isRenamed(which: keyof Names, { from, to }: Arrival): boolean {
  return from[which] !== to[which];
}

/** Gives the new login, address or display name to those of the columns that hold the old one. */
export function rename(row: Row, arrival: Arrival, columns: Readonly<Record<string, keyof Names>>): Row {
  for (const column in columns) {
    const which = columns[column] as keyof Names;
    if (isRenamed(which, arrival) && isOldName(row[column], which, arrival)) row[column] = arrival.to[which];
  }
  return row;
}
