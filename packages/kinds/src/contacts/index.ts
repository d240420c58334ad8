import { sql } from 'kysely';
import type { Kind, Scope } from '#model';
import { author, context, converted, IdSet, leftBehind, owner, ref, table } from '#model';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { foreignFolders, IN_FOREIGN_FOLDER } from '../folders/foreign-folders.js';
import { inGoneFolders, ORPHAN_ITEM } from '../folders/orphans.js';
import { pimFolders } from '../folders/own-folders.js';
import { ids } from '../ids.js';
import { accountRow } from '../user/account.js';
import { ownContactId } from '../user/own-contact.js';
import { contactColumns, contactImages } from './contact-columns.js';
import { distributionLists } from './list-members.js';

const PRIVATE_CONTACT = leftBehind(
  'private-contact-of-colleague',
  "A contact that a colleague marked private in one of the user's shared address books. The user cannot see it.",
);
const USE_COUNT = leftBehind(
  'use-count',
  'How often the user picked a contact that is not copied, or that has moved since.',
);
const ACCOUNT = leftBehind('contacts-account', 'An address book account of another provider.');

/** Any value in `pflag`, 0 included, hides a contact from everybody but its creator. */
const hiddenFrom = (user: number) => sql`(pflag IS NOT NULL AND created_from <> ${user})`;

async function inAddressBooks(scope: Scope) {
  return { fid: (await scope.once(pimFolders)).ids, where: sql`NOT ${hiddenFrom(scope.user)}` };
}

const addressBookEntries = table('prg_contacts', {
  ...contactColumns,
  rows: inAddressBooks,
  quota: 'contact',
  columns: {
    ...contactColumns.columns,
    fid: ref(ids.folder),
    userid: {
      ...author({ optional: true }),
      dangling: 'null',
      finding: converted('contact-unlinked', 'A contact was tied to the account of a colleague, and now stands alone.'),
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
      Number(current) ? row : void report.add(USE_COUNT, 'object_use_count', `use count ${row.folder}/${row.object}`),
  }),
});

export const contacts: Kind = {
  name: 'contacts',
  version: 1,
  carried: 'by-default',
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
      await scope.each('prg_contacts', rows, ['intfield01', 'fid'], ({ intfield01, fid }) =>
        report.add(finding, 'prg_contacts', `contact ${intfield01} in folder ${fid}`),
      );
    }
    // OX makes the built-in account, number 0, on demand.
    await scope.each('contacts_account', { user: scope.user, where: sql`id <> 0` }, ['id'], ({ id }) =>
      report.add(ACCOUNT, 'contacts_account', `account ${id}`),
    );
  },
};
