import { sql } from 'kysely';
import type { Kind, Scope, Source } from '#model';
import { author, context, exportOnce, IdSet, OUTSIDE, owner, ref, table } from '#model';
import { SYSTEM_FOLDER } from '../folders/constants.js';
import { IN_FOREIGN_FOLDER, ORPHAN_ITEM } from '../folders/findings.js';
import { foreignFolders } from '../folders/foreign-folders.js';
import { inGoneFolders } from '../folders/orphans.js';
import { itemFolders } from '../folders/own-folders.js';
import { ids } from '../ids.js';
import { asMember, folderOwner } from '../item-owners.js';
import { isNoneOf } from '../principals.js';
import { ownContactId, ownContacts } from '../user/own-contact.js';
import { contactColumns, contactImages } from './contact-columns.js';
import * as findings from './findings.js';
import { OTHER_PROVIDER, PRIVATE_CONTACT, UNLINKED, USE_COUNT } from './findings.js';
import { distributionLists } from './list-members.js';
import { contactMerge, useCountMerge } from './merge.js';

/** Any value in `pflag`, 0 included, hides a contact from everybody but its creator. */
const hiddenFrom = (scope: Scope) => sql`(pflag IS NOT NULL AND ${isNoneOf(scope, 'created_from')})`;

async function inAddressBooks(scope: Scope) {
  return { fid: await scope.once(itemFolders), where: sql`NOT ${hiddenFrom(scope)}` };
}

const addressBookEntries = table('prg_contacts', {
  ...contactColumns,
  rows: inAddressBooks,
  shared: true,
  quota: 'contact',
  merge: contactMerge,
  columns: {
    ...contactColumns.columns,
    fid: ref(ids.folder),
    userid: {
      ...author({ optional: true }),
      map: (value, references) => references.member(value) ?? (value === 0 ? 0 : OUTSIDE),
      dangling: 'null',
      finding: UNLINKED,
    },
  },
  rules: (facts) => ({
    row: (row) => (facts.get(ownContacts).has(row.intfield01) ? "it has the ID of the user's own contact" : undefined),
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

async function reportLeftBehind({ scope, report }: Source): Promise<void> {
  const ownerOf = await scope.once(folderOwner);
  const created = { created_from: scope.users };
  for (const [finding, rows] of [
    [PRIVATE_CONTACT, { fid: await scope.once(itemFolders), where: hiddenFrom(scope) }],
    [IN_FOREIGN_FOLDER, { ...created, fid: await scope.once(foreignFolders) }],
    [ORPHAN_ITEM, await inGoneFolders<'prg_contacts'>(scope, created, 'fid')],
  ] as const) {
    await scope.each(
      'prg_contacts',
      rows,
      ['intfield01', 'fid', 'created_from'],
      ({ intfield01, fid, created_from }) => {
        const isOwn = scope.moves(created_from);
        report.add(finding, 'prg_contacts', {
          object: { noun: 'contact', id: intfield01, folder: fid },
          party: isOwn ? undefined : { noun: 'user', id: created_from },
          ...asMember(scope, isOwn ? created_from : ownerOf(fid)),
        });
      },
    );
  }
  // OX makes the built-in account, number 0, on demand.
  const accounts = { user: scope.users, where: sql`id <> 0` };
  await scope.each('contacts_account', accounts, ['id', 'provider', 'user'], ({ id, provider, user }) =>
    report.add(OTHER_PROVIDER, 'contacts_account', {
      object: { noun: 'account', id, name: provider },
      ...asMember(scope, user),
    }),
  );
}

export const contacts: Kind = {
  name: 'contacts',
  version: 1,
  carried: 'by-default',
  findings,
  tables: [addressBookEntries, pictures, distributionLists, useCounts],
  reportLeftBehind: exportOnce(reportLeftBehind),
};
