import { sql } from 'kysely';
import type { Kind, Scope } from '#model';
import { author, context, IdSet, owner, ref, table } from '#model';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { IN_FOREIGN_FOLDER, ORPHAN_ITEM } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { inGoneFolders } from '../folders/orphans.js';
import { pimFolders } from '../folders/own-folders.js';
import { ids } from '../ids.js';
import { accountRow } from '../user/account.js';
import { ownContactId } from '../user/own-contact.js';
import { contactColumns, contactImages } from './contact-columns.js';
import * as findings from './findings.js';
import { OTHER_PROVIDER, PRIVATE_CONTACT, UNLINKED, USE_COUNT } from './findings.js';
import { distributionLists } from './list-members.js';
import { contactMerge, useCountMerge } from './merge.js';

/** Any value in `pflag`, 0 included, hides a contact from everybody but its creator. */
const hiddenFrom = (user: number) => sql`(pflag IS NOT NULL AND created_from <> ${user})`;

async function inAddressBooks(scope: Scope) {
  return { fid: (await scope.once(pimFolders)).ids, where: sql`NOT ${hiddenFrom(scope.user)}` };
}

const addressBookEntries = table('prg_contacts', {
  ...contactColumns,
  rows: inAddressBooks,
  quota: 'contact',
  merge: contactMerge,
  columns: {
    ...contactColumns.columns,
    fid: ref(ids.folder),
    userid: {
      ...author({ optional: true }),
      dangling: 'null',
      finding: UNLINKED,
    },
  },
  rules: (facts) => ({
    row: (row) =>
      row.intfield01 === facts.get(accountRow).row?.contactId ? "it has the ID of the user's own contact" : undefined,
  }),
});

const pictures = contactImages(async (scope) => {
  const own = await scope.once(ownContactId);
  return new IdSet((await scope.ids(ids.contact)).values.filter((id) => !own.has(id)));
});

const useCounts = table('object_use_count', {
  about: { noun: 'use count', item: 'object' },
  rows: ({ user }) => ({ user }),
  merge: useCountMerge,
  key: ['folder', 'object'],
  columns: {
    cid: context(),
    user: owner(),
    object: ref(ids.contact, { finding: USE_COUNT }),
    folder: ref(ids.folder, { keep: (id) => id === SYSTEM_FOLDER.globalAddressBook, finding: USE_COUNT }),
  },
  plain: ['value', 'lastModified'],
  settle: ({ report }) => ({
    lookups: {
      current: sql`EXISTS (SELECT 1 FROM prg_contacts AS c WHERE c.cid = object_use_count.cid
        AND c.intfield01 = object_use_count.object AND c.fid = object_use_count.folder)`,
    },
    row: (row, { current }) =>
      Number(current)
        ? row
        : void report.add(USE_COUNT, 'object_use_count', {
            object: { noun: 'use count', id: `${row.folder}/${row.object}` },
          }),
  }),
});

export const contacts: Kind = {
  name: 'contacts',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [addressBookEntries, pictures, distributionLists, useCounts],
  async reportLeftBehind({ scope, report }) {
    const hidden = { fid: (await scope.once(pimFolders)).ids, where: hiddenFrom(scope.user) };
    const elsewhere = { fid: await scope.once(foreignFolders), created_from: scope.user };
    const orphaned = await inGoneFolders<'prg_contacts'>(scope, { created_from: scope.user }, 'fid');
    for (const [finding, rows] of [
      [PRIVATE_CONTACT, hidden],
      [IN_FOREIGN_FOLDER, elsewhere],
      [ORPHAN_ITEM, orphaned],
    ] as const) {
      await scope.each(
        'prg_contacts',
        rows,
        ['intfield01', 'fid', 'created_from'],
        ({ intfield01, fid, created_from }) =>
          report.add(finding, 'prg_contacts', {
            object: { noun: 'contact', id: intfield01, folder: fid },
            party: created_from === scope.user ? undefined : { noun: 'user', id: created_from },
          }),
      );
    }
    // OX makes the built-in account, number 0, on demand.
    await scope.each(
      'contacts_account',
      { user: scope.user, where: sql`id <> 0` },
      ['id', 'provider'],
      ({ id, provider }) =>
        report.add(OTHER_PROVIDER, 'contacts_account', { object: { noun: 'account', id, name: provider } }),
    );
  },
};
