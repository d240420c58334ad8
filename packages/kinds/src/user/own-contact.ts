import type { Fact, IdSet, Loader, Scope } from '#model';
import { fixed, owner, table } from '#model';
import { contactColumns, contactImages } from '../contacts/contact-columns.js';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { isRenamed, rename } from '../rename.js';
import { accountRow, exactlyOneRow } from './account.js';
import { ownContactMerge } from './merge.js';

export const entriesOfUser = ({ user }: Scope) => ({ fid: SYSTEM_FOLDER.globalAddressBook, userid: user });

/** Of several entries, the account says which one counts. */
const ownContactRows = async (scope: Scope) => ({
  ...entriesOfUser(scope),
  intfield01: await scope.once(ownContactId),
});

export const ownContactId: Loader<IdSet> = (scope) => scope.column('user', { id: scope.users }, 'contactId');

/** The IDs of the members' own contacts in the archive. */
export const ownContacts: Fact<Set<unknown>> = () => new Set();

/** The user's entry in the global address book. OX takes the user's names from it. */
export const ownContact = table('prg_contacts', {
  ...contactColumns,
  rows: ownContactRows,
  merge: ownContactMerge,
  columns: { ...contactColumns.columns, fid: fixed(SYSTEM_FOLDER.globalAddressBook), userid: owner() },
  rules: (facts, source) => ({
    row(row) {
      facts.get(ownContacts).add(facts.get(accountRow).row?.contactId);
      if (row.intfield01 !== facts.get(accountRow).row?.contactId)
        return 'it is not the contact that the account names';
      if ((row.field01 ?? '') !== source.displayName) return 'its display name is not the one in the manifest';
    },
    end: exactlyOneRow,
  }),
  adapt(row, arrival) {
    if (arrival.from.displayName === '' && arrival.to.displayName !== '') row.field01 = arrival.to.displayName;
    // OX demands that the first address is the primary one.
    if (isRenamed('email', arrival)) row.field65 = arrival.to.email;
    return rename(row, arrival, {
      field01: 'displayName',
      field90: 'displayName',
      field66: 'email',
      field67: 'email',
    });
  },
});

export const ownPicture = contactImages((scope) => scope.once(ownContactId));
