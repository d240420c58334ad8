import { beforeAll, describe, expect, test } from 'vitest';
import { ArchiveError, validateArchive } from '#api';
import { userResourceId } from '../../packages/kinds/src/calendar/resource-id.js';
import { type EditableArchive, editArchive } from '../support/edit-archive.js';
import {
  FOLDER,
  rowsOnlyIn,
  runCli,
  SALES_GROUP,
  SOURCE_CONTEXT,
  sampleSource,
  sampleTarget,
  TARGET_CONTEXT,
  tempPath,
  USER,
} from '../support/index.js';
import { failureOf, Site } from './site.js';

type Edit = (archive: EditableArchive) => unknown;
type Json = Record<string, unknown>;

let original: string;
let target: Site;
let before: Awaited<ReturnType<Site['state']>>;
beforeAll(async () => {
  original = await new Site(await sampleSource(), SOURCE_CONTEXT).export('anna', { include: ['all'] });
  target = new Site(await sampleTarget(), TARGET_CONTEXT);
  before = await target.state({ sequences: true });
});

const edited = (edit: Edit) => editArchive(original, tempPath('edited.zip'), edit);

/** Changes the first row of `kind/table` that `which` picks. */
function set(place: string, values: Json, which = (_: Json): unknown => true): Edit {
  const [kind = '', table = ''] = place.split('/');
  return (archive) => archive.editRows(kind, table, (rows) => Object.assign(rows.find(which) as Json, values));
}

/** Adds a changed copy of the first row. */
function add(place: string, values: Json): Edit {
  const [kind = '', table = ''] = place.split('/');
  return (archive) => archive.editRows(kind, table, (rows) => rows.push({ ...rows[0], ...values }));
}

/** Gives a column another name, type or spelling of its values. Without a name it is removed. */
function respell(place: string, column: string, name?: string, type?: string, spell = (value: unknown) => value): Edit {
  const [kind = '', table = ''] = place.split('/');
  return (archive) => {
    const columns = archive.manifest.kinds[kind]?.tables[table]?.columns ?? {};
    const oldType = columns[column] ?? '';
    delete columns[column];
    if (name) columns[name] = type ?? oldType;
    archive.editRows(kind, table, (rows) => {
      for (const row of rows) {
        const value = row[column];
        delete row[column];
        if (name && value !== undefined) row[name] = spell(value);
      }
    });
  };
}

const admin = [{ cid: SOURCE_CONTEXT, user: USER.anna }];
const isAnna = (row: Json) => row.entity === USER.anna;
const isChild = (row: Json) => row.fuid === FOLDER.projects;
const hasFile = (row: Json) => row.file_store_location;
const withOrganizer = (organizer: string) => set('calendar/calendar_event', { organizer });
const bobIn = (cid: number) => userResourceId(cid, USER.bob);

const EDITS: Record<string, [edit: Edit, reason: string]> = {
  'the table of admins': [(a) => a.setRows('user', 'user_setting_admin', admin), 'no table "user_setting_admin"'],
  'the table of group members': [(a) => a.setRows('user', 'groups_member', admin), 'no table "groups_member"'],
  'a table in another case': [(a) => a.setRows('user', 'USER', a.rows('user', 'user')), 'no table "USER"'],
  'a table of another kind': [(a) => a.setRows('tasks', 'user', a.rows('user', 'user')), 'no table "user"'],
  'a kind of its own': [(a) => a.setRows('extra', 'user_setting_admin', admin), 'the kind "extra"'],
  'a second account': [add('user/user', { id: USER.bob }), 'id 7102 points outside'],
  'a second login': [add('user/login2user', { uid: 'root' }), 'not the login in the manifest'],
  "another user's alias": [add('user/user_alias', { user: USER.admin, alias: 'x@example.com' }), 'user 2 points'],
  "the new user's future ID": [set('settings/user_attribute', { id: 9101 }), 'id 9101 points outside'],
  'another user in the manifest': [(a) => Object.assign(a.manifest.source, { userId: USER.bob }), 'points outside'],
  'the target context': [set('tasks/task', { cid: TARGET_CONTEXT }), 'cid 42 points outside'],
  'no context': [respell('tasks/task', 'cid'), 'cid is missing'],
  'a guest account': [set('user/user', { guestCreatedBy: USER.admin }), 'guestCreatedBy must be 0'],
  "the admin's contact": [set('user/user', { contactId: 1 }), 'not the contact that the account names'],
  "another user's store": [set('user/user', { filestore_id: 5, filestore_owner: USER.petra }), 'filestore_owner must'],
  'a store by name': [set('user/user', { filestore_id: 5, filestore_name: '../x' }), 'filestore_name must be null'],
  'a file by location': [
    set('drive/infostore_document', { file_store_location: '00/00/01' }, hasFile),
    'not the number',
  ],
  'a file by path': [set('attachments/prg_attachment', { file_id: '../../etc/passwd' }), 'not the number'],
  'a vCard by location': [set('contacts/prg_contacts', { vCardId: 'hashed/00/00/01/x' }), 'not the number'],
  'a file twice': [add('drive/infostore_document', { version_number: 99, file_store_location: '0' }), 'names too'],
  "a stranger's folder": [set('drive/infostore', { folder_id: FOLDER.inBobsDrive }), 'folder_id 7415 points'],
  '"Public files"': [set('drive/infostore', { folder_id: 15 }), 'folder_id 15 points outside'],
  'the global address book': [set('contacts/prg_contacts', { fid: 6 }), 'fid 6 points outside'],
  'another place for her own contact': [set('user/prg_contacts', { fid: FOLDER.publicContacts }), 'fid must be 6'],
  'a public parent': [set('folders/oxfolder_tree', { parent: 2 }, isChild), 'hangs below system folder 2'],
  "a stranger's parent": [set('folders/oxfolder_tree', { parent: FOLDER.publicFiles }, isChild), 'names folder 7414'],
  'a folder as its own parent': [set('folders/oxfolder_tree', { parent: FOLDER.projects }, isChild), 'own ancestor'],
  'a system folder': [add('folders/oxfolder_tree', { fuid: 15 }), 'system folder 15'],
  'a permission on a system folder': [set('folders/oxfolder_permissions', { fuid: 6 }), 'fuid 6 points outside'],
  'a permission for everybody': [set('folders/oxfolder_permissions', { permission_id: 0, group_flag: 1 }), 'outside'],
  'her own ID as a group': [set('folders/oxfolder_permissions', { group_flag: 1 }), 'group_flag must be 0'],
  'a participating group': [set('tasks/task_participant', { group_id: SALES_GROUP }), `group_id ${SALES_GROUP} points`],
  'an invited group': [set('calendar/calendar_attendee', { cuType: 'group' }, isAnna), 'entity 7103 points'],
  'an invitation to everybody': [add('calendar/calendar_attendee', { entity: 0, cuType: 'GROUP' }), 'entity 0 points'],
  'an internal attendee': [add('calendar/calendar_attendee', { entity: USER.bob }), 'entity 7102 points outside'],
  'a colleague as organizer': [withOrganizer(bobIn(SOURCE_CONTEXT)), 'organizer "'],
  'an organizer in the target': [withOrganizer(`X;CN=Tom:${bobIn(TARGET_CONTEXT)}`), 'organizer "'],
  'an organizer by number': [withOrganizer('X;x-entity=7102:mailto:x@example.com'), 'organizer "'],
  "an organizer's proxy": [withOrganizer(`X;SENT-BY="${bobIn(TARGET_CONTEXT)}":mailto:x@example.com`), 'organizer "'],
  'another calendar account': [set('calendar/calendar_event', { account: 7861 }), 'account must be 0'],
  'an attachment of another module': [set('attachments/prg_attachment', { module: 137 }), 'attached'],
  "a stranger's signature image": [set('signatures/snippetAttachmentBinary', { referenceId: 'theirs' }), 'points'],
  'a signature for everybody': [set('signatures/snippet', { shared: 1 }), 'shared must be 0'],
  'a signature by location': [set('signatures/snippet', { refType: 1, refId: '00/00/01' }), 'not the number'],
  'a column in another case': [respell('drive/infostore', 'folder_id', 'FOLDER_ID'), 'must be spelled folder_id'],
  'a column that the manifest lacks': [set('drive/infostore', { 'folder_id ': 15 }), 'lists no column'],
  'an ID as text': [respell('drive/infostore', 'folder_id', 'folder_id', 'text', () => '15'), 'points outside'],
  'an ID as a fraction': [respell('drive/infostore', 'folder_id', 'folder_id', 'double', () => 15.2), 'points outside'],
  'an ID with a leading zero': [set('tasks/reminder', { folder: `0${FOLDER.publicTasks}` }), 'points outside'],
  'a location as a number': [
    respell('drive/infostore_document', 'file_store_location', 'file_store_location', 'int', Number),
    'not the number',
  ],
  'SQL in a number': [set('drive/infostore_document', { file_size: '1), (2' }), 'must be an integer'],
  'an object as a value': [set('tasks/task', { title: { toSqlString: 'x' } }), 'nested'],
};

describe('an archive that was edited, with correct hashes,', () => {
  test.each(Object.keys(EDITS))('to name %s is refused', async (name) => {
    const [edit, reason] = EDITS[name] as [Edit, string];
    const error = await failureOf(target.import(await edited(edit)));
    expect([error.message, ...error.problems.map(({ message }) => message)].join('\n')).toContain(reason);
    expect(error).toBeInstanceOf(ArchiveError);
  });

  test('makes the command exit with 3, and none of them has changed even a sequence', async () => {
    const archive = await edited(set('drive/infostore', { folder_id: 15 }));
    const { code, stderr } = await runCli(['import', archive, '--context', TARGET_CONTEXT], target.cli);
    expect([code, stderr]).toEqual([3, expect.stringContaining('data/drive/infostore.ndjson, line 1')]);
    expect(await target.state({ sequences: true })).toEqual(before);
  });

  test('to point any column with an ID of the source at a stranger is refused, or renumbers an item', {
    tags: 'slow',
  }, async () => {
    // The sample keeps its IDs, and no other number, between 7000 and 7999.
    const SOURCE_ID = /\b7\d{3}\b/;
    const places = new Map<string, Edit>();
    await edited((archive) => {
      for (const [kind, { tables }] of Object.entries(archive.manifest.kinds)) {
        for (const [table, row] of Object.keys(tables).flatMap((t) =>
          archive.rows(kind, t).map((r) => [t, r] as const),
        )) {
          for (const [column, value] of Object.entries(row).filter(([, value]) => SOURCE_ID.test(`${value}`))) {
            const stranger = typeof value === 'number' ? 7998 : String(value).replace(SOURCE_ID, '7998');
            const edit = set(`${kind}/${table}`, { [column]: stranger }, (other) => other[column] === value);
            if (column !== 'cid') places.set(`${kind}/${table}.${column}`, edit);
          }
        }
      }
    });
    const accepted: string[] = [];
    for (const [place, edit] of places) {
      await validateArchive({ archive: await edited(edit) }).then(
        () => accepted.push(place),
        (error) => expect(error, place).toBeInstanceOf(ArchiveError),
      );
    }
    expect(places.size).toBeGreaterThan(100);
    // Each of these is an item's own ID, which import replaces whatever it is.
    expect(accepted).toEqual([
      'mail-accounts/user_mail_account.id',
      'mail-accounts/user_transport_account.id',
      'contacts/prg_contacts.intfield01',
      'calendar/calendar_account.id',
      'calendar/calendar_event.series',
      'calendar/calendar_conference.id',
      'tasks/reminder.object_id',
      'attachments/prg_attachment.id',
      'external-accounts/oauthAccounts.id',
      'external-accounts/subscriptions.id',
      'external-accounts/messagingAccount.account',
      'external-accounts/filestorageAccount.account',
    ]);
  });

  test.each([
    ['her own contact without a folder', respell('user/prg_contacts', 'fid')],
    ['a flag as text', respell('folders/oxfolder_tree', 'default_flag', 'default_flag', 'text', String)],
    ['text as bytes', respell('calendar/calendar_attendee', 'cuType', 'cuType', 'blob', () => btoa('GROUP'))],
    ['a column with SQL in its name', respell('tasks/task', 'title', 'title`) VALUES (1); --')],
  ])('to spell %s is refused too', async (_, edit) => {
    expect(['ArchiveError', 'RefusalError']).toContain((await failureOf(target.import(await edited(edit)))).name);
    expect(await target.state({ sequences: true })).toEqual(before);
  });

  test('to hold two rows that only the database finds equal is refused, and leaves nothing', async () => {
    const was = await target.state();
    const archive = await edited(add('user/user_alias', { alias: 'anna@source.example ' }));
    expect(await failureOf(target.import(archive))).toMatchObject({ name: 'ArchiveError', code: 'row-duplicate' });
    expect(await target.state()).toEqual(was);
  });

  test("to ask for a personal store and hold SQL in its text writes only the new user's rows and files", async () => {
    const title = "\\'); DELETE FROM user; -- ?\0";
    const was = await target.state();
    const archive = await edited((content) => {
      set('user/user', { filestore_id: 77 })(content);
      set('tasks/task', { title })(content);
    });
    const { userId } = await target.import(archive);
    await target.expectComplete(archive, 'anna');
    const now = await target.state();
    expect(Object.keys(rowsOnlyIn(was, now))).toEqual(['filestore_usage']);
    expect(now.files).toMatchObject(was.files);
    expect(rowsOnlyIn(now, was)).toMatchObject({
      user: [{ filestore_id: 5, filestore_name: `42_ctx_${userId}_user_store` }],
      task: [{ title }, {}, {}],
    });
  });
});
