import { sql } from 'kysely';
import type { Case, Row, Value } from '#archive';
import type { Source } from '#model';
import { context, freshUuid, type Lookups, objectOwners, ref, type Settler, table } from '#model';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { ids } from '../ids.js';
import { rename } from '../rename.js';
import { listMembers } from './contact-columns.js';
import { ADDRESS_TOO_LONG, ONE_OFF } from './findings.js';

/** `intfield03` tells which of a contact's three addresses is meant, or none. */
const ONE_OFF_ADDRESS = 0;
const ADDRESS_LENGTH = 128;

const ofMember = (expression: string) =>
  sql.raw(
    `(SELECT ${expression} FROM prg_contacts AS c WHERE c.cid = prg_dlist.cid AND c.intfield01 = prg_dlist.intfield02 LIMIT 1)`,
  );

const memberOf = (row: Row, address: Value | undefined): Case => ({
  object: { noun: 'list', id: row.intfield01 },
  party: { noun: 'contact', id: Number(row.intfield02), address: address?.toString() },
});

async function settleMembers({ scope, report }: Source): Promise<Settler> {
  const contacts = await scope.ids(ids.contact);

  /** Provisioning never updates the names that a list stores for a user. */
  const refresh = (row: Row, { name, surname, givenName, address }: Lookups) => {
    if (name) Object.assign(row, { field01: name, field02: surname, field03: givenName });
    if (typeof address !== 'string' || address === '') return;
    if ([...address].length <= ADDRESS_LENGTH) row.field04 = address;
    else report.add(ADDRESS_TOO_LONG, 'prg_dlist', memberOf(row, address));
  };

  return {
    lookups: {
      folder: ofMember('c.fid'),
      name: ofMember('c.field01'),
      surname: ofMember('c.field02'),
      givenName: ofMember('c.field03'),
      address: ofMember(
        `IF(c.pflag IS NULL OR c.fid = ${SYSTEM_FOLDER.globalAddressBook}, ELT(prg_dlist.intfield03, c.field65, c.field66, c.field67), NULL)`,
      ),
    },
    row(row, member) {
      const isReference = Boolean(row.intfield02 && row.intfield03);
      if (isReference && contacts.has(Number(row.intfield02))) return { ...row, intfield04: Number(member.folder) };
      if (isReference) {
        if (member.folder === SYSTEM_FOLDER.globalAddressBook) refresh(row, member);
        // OX shows the contact's address, so a list need not have stored one.
        else if (!row.field04) refresh(row, { address: member.address });
        report.add(ONE_OFF, 'prg_dlist', () => memberOf(row, row.field04 || row.field01 || undefined));
      }
      return { ...row, intfield02: undefined, intfield03: ONE_OFF_ADDRESS, intfield04: undefined };
    },
  };
}

export const distributionLists = table('prg_dlist', {
  about: { noun: 'list member', name: 'field04', item: 'intfield01' },
  rows: async (scope) => ({ intfield01: await scope.ids(ids.contact) }),
  shared: true,
  // The entry of a member goes with that member, whose new names it has to get.
  owner: (row, facts) =>
    facts
      .get(objectOwners)
      .get(ids.contact.name)
      ?.get(Number(row.intfield04 === SYSTEM_FOLDER.globalAddressBook ? row.intfield02 : row.intfield01)),
  key: ['intfield01', 'uuid'],
  columns: {
    cid: context(),
    uuid: freshUuid(),
    intfield01: ref(ids.contact, { counts: listMembers }),
    intfield02: ref(ids.contact, { dangling: 'null' }),
    intfield04: ref(ids.folder, { dangling: 'null', keep: (id) => id === SYSTEM_FOLDER.globalAddressBook }),
  },
  personal: ['field01', 'field02', 'field03', 'field04'],
  plain: ['intfield03'],
  settle: settleMembers,
  // The only copied contacts in the global address book are the members' own.
  adapt: (row, arrival) =>
    row.intfield04 === SYSTEM_FOLDER.globalAddressBook
      ? rename(row, arrival, { field01: 'displayName', field04: 'email' })
      : row,
});
