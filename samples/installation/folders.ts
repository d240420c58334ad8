import { FOLDER_TYPE, GROUP, MODULE, SYSTEM_FOLDER } from '../builder/folders.js';
import { addFolder } from '../builder/items.js';
import { asciiJson } from './contents.js';
import { FOLDER, MAIL_ACCOUNT, NOT_HERS, SALES_GROUP, USER } from './ids.js';
import type { Scene } from './people.js';

const { calendar, contacts, drive, tasks } = MODULE;
const READ = { fp: 2, orp: 4 };
const WRITE = { fp: 8, orp: 4, owp: 4, odp: 4 };

export async function addFolders(scene: Scene): Promise<void> {
  await addOwnFolders(scene);
  await addForeignFolders(scene);
  await addShares(scene);
  await addProperties(scene);
  await addVirtualTree(scene);
}

async function addOwnFolders({ context, anna, bob, carla }: Scene): Promise<void> {
  const add = (row: Parameters<typeof addFolder>[2]) => addFolder(context, anna, row);
  await add({ fuid: FOLDER.collected, parent: FOLDER.contacts, module: contacts, fname: 'Collected addresses' });
  await add({
    fuid: FOLDER.club,
    parent: SYSTEM_FOLDER.private,
    module: contacts,
    fname: 'Rowing club',
    permission_flag: 3,
  });
  await add({ fuid: FOLDER.addedByBob, parent: FOLDER.club, module: contacts, fname: 'Juniors', changed_from: bob.id });
  await add({
    fuid: FOLDER.holidays,
    parent: FOLDER.club,
    module: calendar,
    fname: 'Holidays 🏖️',
    meta: asciiJson({ color: 'grün', d0d0d0d0: { type: 'deputy', entity: bob.id, folderId: `${FOLDER.holidays}` } }),
  });
  await add({
    fuid: FOLDER.projects,
    parent: FOLDER.myFiles,
    module: drive,
    fname: 'Projects',
    meta: '{"pinned": true}',
  });
  await add({ fuid: FOLDER.oldProjects, parent: FOLDER.projects, module: drive, fname: 'Années passées' });
  await addFolder(context, carla, {
    fuid: FOLDER.addedByCarla,
    parent: FOLDER.projects,
    module: drive,
    fname: 'From Carla',
  });

  const trashed = { parent: FOLDER.trash, module: drive, type: FOLDER_TYPE.trash };
  await add({ ...trashed, fuid: FOLDER.trashed, fname: 'Drafts', origin: `${FOLDER.myFiles}/Projects` });
  await add({ ...trashed, fuid: FOLDER.trashedFromBob, fname: 'Old plans', origin: `10/${bob.displayName}/Plans` });

  // The flag is wrong in real data too.
  await context.installation.write('UPDATE oxfolder_tree SET subfolder_flag = 0 WHERE cid = ? AND fuid = ?', [
    context.id,
    FOLDER.projects,
  ]);
}

async function addForeignFolders({ context, anna, bob }: Scene): Promise<void> {
  const folders = [
    { fuid: FOLDER.publicCalendar, parent: SYSTEM_FOLDER.public, module: calendar, fname: 'Company events' },
    { fuid: FOLDER.publicContacts, parent: SYSTEM_FOLDER.public, module: contacts, fname: 'Suppliers' },
    { fuid: FOLDER.publicTasks, parent: SYSTEM_FOLDER.public, module: tasks, fname: 'Office chores' },
    { fuid: FOLDER.publicFiles, parent: SYSTEM_FOLDER.publicFiles, module: drive, fname: 'Team' },
    { fuid: FOLDER.inBobsDrive, parent: bob.folders.myFiles, module: drive, fname: 'For Bob' },
    { fuid: FOLDER.orphan, parent: FOLDER.deleted, module: contacts, fname: 'Orphan', type: FOLDER_TYPE.private },
  ];
  for (const folder of folders) {
    await addFolder(context, anna, { type: FOLDER_TYPE.public, ...folder, fname: `${folder.fname} ${NOT_HERS}` });
  }
  await addFolder(context, bob, {
    fuid: FOLDER.inBobsContacts,
    parent: bob.folders.contacts,
    module: contacts,
    fname: `Leads ${NOT_HERS}`,
    changed_from: anna.id,
  });
}

async function addShares({ context, bob }: Scene): Promise<void> {
  const { calendar, contacts, tasks, myFiles } = bob.folders;
  await context.insert('oxfolder_permissions', [
    // Anna gave six grants away.
    { fuid: FOLDER.club, permission_id: USER.bob, ...WRITE },
    { fuid: FOLDER.calendar, permission_id: SALES_GROUP, group_flag: 1, ...READ },
    { fuid: FOLDER.holidays, permission_id: GROUP.allUsers, group_flag: 1, ...READ },
    { fuid: FOLDER.projects, permission_id: USER.carla, ...WRITE },
    { fuid: FOLDER.addedByCarla, permission_id: USER.anna, ...WRITE },
    { fuid: FOLDER.projects, permission_id: USER.guest, ...READ },
    { fuid: FOLDER.projects, permission_id: USER.link, type: 1, ...READ },
    // The server derives these from them.
    { fuid: FOLDER.oldProjects, permission_id: USER.link, type: 2, sharedParentFolder: FOLDER.projects, ...READ },
    { fuid: FOLDER.myFiles, permission_id: USER.carla, system: 1, fp: 2 },
    { fuid: FOLDER.myFiles, permission_id: USER.anna, system: 1, fp: 2 },
    // She received four.
    ...[calendar, contacts, tasks, myFiles].map((fuid) => ({ fuid, permission_id: USER.anna, ...WRITE })),
  ]);
}

async function addProperties({ context, bob }: Scene): Promise<void> {
  await context.insert('oxfolder_user_property', [
    { fuid: FOLDER.holidays, userid: USER.anna, name: 'cal/color', value: '#ff8800' },
    { fuid: SYSTEM_FOLDER.globalAddressBook, userid: USER.anna, name: 'con/usedForSync', value: 'false' },
    { fuid: bob.folders.calendar, userid: USER.anna, name: 'cal/color', value: NOT_HERS },
    { fuid: FOLDER.holidays, userid: USER.bob, name: 'cal/color', value: NOT_HERS },
  ]);
  const property = { name: 'author', namespace: 'urn:example', xml: 0 };
  await context.insert('oxfolder_property', [
    { ...property, id: FOLDER.projects, value: 'Anna' },
    { ...property, id: FOLDER.publicFiles, value: NOT_HERS },
  ]);
}

async function addVirtualTree({ context }: Scene): Promise<void> {
  const mine = { tree: 1, user: USER.anna };
  const folderId = `${FOLDER.club}`;
  await context.insert('virtualTree', [
    { ...mine, folderId, parentId: 'default0/INBOX', name: 'Club', modifiedBy: USER.anna, sortNum: 3 },
    { ...mine, folderId: `default${MAIL_ACCOUNT.imap}/INBOX/Lists`, parentId: `${FOLDER.contacts}`, name: 'Lists' },
    { ...mine, folderId: `${FOLDER.publicContacts}`, parentId: '1', name: NOT_HERS },
    { ...mine, user: USER.bob, folderId, parentId: '1', name: NOT_HERS },
  ]);
  await context.insert('virtualPermission', [
    { ...mine, folderId, entity: USER.anna, ...WRITE, adminFlag: 1 },
    { ...mine, folderId, entity: USER.bob, ...READ },
  ]);
  await context.insert('virtualSubscription', { ...mine, folderId, subscribed: 1 });
}
