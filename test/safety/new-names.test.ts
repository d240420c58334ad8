import { beforeAll, expect, test } from 'vitest';
import { copyUser } from '#api';
import { rowsOnlyIn, SOURCE_CONTEXT, sampleSource } from '../support/index.js';
import { failureOf, problemCodes, Site } from './site.js';

const NAMES = { login: 'berta', email: 'berta@new.example', displayName: 'Berta O\'Neu; "B"' };

let source: Site;
let archive: string;
beforeAll(async () => {
  source = new Site(await sampleSource(), SOURCE_CONTEXT);
  archive = await source.export('anna', { include: ['all'] });
});

/** The `table.column`s in which a text occurs. */
function columnsWith(rows: Record<string, Record<string, unknown>[]>, text: RegExp): string[] {
  const found = Object.entries(rows).flatMap(([table, all]) =>
    all.flatMap((row) =>
      Object.keys(row).flatMap((column) => (text.test(`${row[column]}`) ? `${table}.${column}` : [])),
    ),
  );
  return [...new Set(found)].sort();
}

test('new names replace the old ones wherever they are repeated, except in what opens the mailbox', async () => {
  const target = new Site(source.installation, (await source.installation.addContext({ id: 1 })).id);
  const before = await target.state();
  await target.import(archive, { ...NAMES, dropTables: ['multifactor_sms_device'] });
  const rows = rowsOnlyIn(await target.state(), before);
  // The marker records the new names on purpose.
  rows.user_attribute = rows.user_attribute.filter(({ name }) => !String(name).startsWith('usercopy/'));
  expect({
    login: columnsWith(rows, /^berta$/),
    email: columnsWith(rows, /berta@new\.example/),
    displayName: columnsWith(rows, /Berta O'Neu/),
    old: columnsWith(rows, /^anna$|anna@source\.example|Anna Example/),
  }).toEqual({
    // The second is that of the unified inbox.
    login: ['login2user.uid', 'user_mail_account.login'],
    email: [
      'calendar_attendee.uri',
      'prg_contacts.field65',
      'prg_dlist.field04',
      'user.mail',
      'user_alias.alias',
      'user_mail_account.primary_addr',
      'user_setting_mail.send_addr',
      'user_transport_account.send_addr',
    ],
    displayName: [
      'calendar_event.organizer',
      'oxfolder_tree.fname',
      'prg_contacts.field01',
      'prg_contacts.field90',
      'prg_dlist.field01',
    ],
    old: ['user.imapLogin', 'user_mail_account.login', 'user_transport_account.login'],
  });
  const dropTables = ['multifactor_sms_device'];
  expect(await target.differences(archive, 'berta', { ...NAMES, dropTables })).toEqual([]);
  expect(await target.differences(archive, 'berta', { email: 'other@new.example', dropTables })).toContain(
    'user: account 3 has mail "berta@new.example", but should have "other@new.example"',
  );
});

test('a copy within one context needs all three, and leaves the original as it was', async () => {
  const within = { ...source.via(), fromContext: SOURCE_CONTEXT, toContext: SOURCE_CONTEXT, stateDir: source.stateDir };
  const copy = { ...within, user: 'anna', include: ['all'] };
  const before = await source.state();
  expect(problemCodes(await failureOf(copyUser(copy)))).toEqual([
    'login-taken',
    'email-taken',
    'display-name-taken',
    'sms-phone-taken',
  ]);
  const { verification } = await copyUser({ ...copy, ...NAMES, dropTables: ['multifactor_sms_device'] });
  expect(verification).toMatchObject({ comparedAs: 'copy', login: 'berta', differences: [] });
  const after = await source.state();
  expect(Object.keys(rowsOnlyIn(before, after))).toEqual(['filestore_usage']);
  expect(after.files).toMatchObject(before.files);
  expect(await source.verify(archive, 'anna')).toMatchObject({ comparedAs: 'source', differences: [] });
});

test.each([
  ['an empty login', { login: '' }, 'name-invalid'],
  ['a login that ends in a space', { login: 'berta ' }, 'name-invalid'],
  ['a display name of two lines', { displayName: 'Two\nlines' }, 'name-invalid'],
  ['an address without a domain', { email: 'berta' }, 'name-invalid'],
  ['a login that is too long', { login: 'b'.repeat(1000) }, 'value-does-not-fit'],
])('%s is refused', async (_, names, code) => {
  const error = await failureOf(source.import(archive, names));
  expect([error.code, ...problemCodes(error)]).toContain(code);
});
