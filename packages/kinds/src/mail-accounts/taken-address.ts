import type { Row, Value } from '#archive';
import type { Problem } from '#errors';
import type { Fact, Facts, Target } from '#model';
import { perMember } from '#model';
import { PRIMARY_MAIL_ACCOUNT } from '../ids.js';

/** The name of the further mail account that has each address. */
const furtherAddresses: Fact<Map<string, Value | undefined>> = perMember(() => new Map());

/** OX finds an account by its address in SQL, which ignores case and accents. */
const comparable = (address: Value) => String(address).normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().trim();

export function noteAddress(facts: Facts, { id, name }: Row, address: Value | undefined): void {
  if (id !== PRIMARY_MAIL_ACCOUNT && address) facts.get(furtherAddresses).set(comparable(address), name);
}

/** OX refuses to send from an address that two of a user's accounts have. */
export async function addressOfFurtherAccount({ arrival: { from, to, facts, existing } }: Target): Promise<Problem[]> {
  const [addresses, address] = [facts.get(furtherAddresses), comparable(to.email)];
  // A user who exists has the address already, so the archive's account is skipped.
  if (existing || address === comparable(from.email) || !addresses.has(address)) return [];
  const message =
    `The new address "${to.email}" is that of the user's mail account "${addresses.get(address)}". OX cannot send ` +
    'from an address that two accounts have. Choose another address, or remove that account in the source and export again.';
  return [{ code: 'email-of-mail-account', message }];
}
