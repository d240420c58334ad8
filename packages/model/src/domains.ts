import type { TeamChoices } from './arrival.js';

/** An address in its new domain, if `--domain` gives it one. Only for an address that is known to be a member's. */
export function inNewDomain(address: string, { domains }: TeamChoices): string {
  const start = address.lastIndexOf('@') + 1;
  const domain = start > 0 ? domains.get(address.slice(start).toLowerCase()) : undefined;
  return domain === undefined ? address : address.slice(0, start) + domain;
}
