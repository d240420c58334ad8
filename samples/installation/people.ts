import type { Context } from '../builder/context.js';
import { DEFAULT_FOLDER_COUNT, SYSTEM_FOLDER } from '../builder/folders.js';
import { addDriveFile } from '../builder/items.js';
import type { User, UserOptions } from '../builder/provision-user.js';
import { FOLDER, MEETING_ROOM, NOT_HERS, SALES_GROUP, USER } from './ids.js';

const ROLES = ['anna', 'bob', 'carla', 'agent', 'petra', 'frank', 'uma', 'dora'] as const;
type Role = (typeof ROLES)[number];

/** The logins of those who play the roles in one context. */
export type Cast = Readonly<Record<Role, string>>;
export type Scene = Readonly<Record<Role, User>> & { readonly context: Context };

const CONTACT_ID_OFFSET = 100;
const FILE_ID_OFFSET = 650;

export async function addPeople(context: Context, cast: Cast): Promise<Scene> {
  const add = (role: Role, options: Partial<UserOptions> = {}) =>
    context.addUser({
      login: cast[role],
      id: USER[role],
      contactId: USER[role] + CONTACT_ID_OFFSET,
      firstFolderId: FOLDER.calendar + ROLES.indexOf(role) * DEFAULT_FOLDER_COUNT,
      ...options,
    });
  const petra = await add('petra', { filestore: 'personal', quota: 10 * 2 ** 20 });
  const scene: Scene = {
    context,
    petra,
    anna: await add('anna', { row: { preferredLanguage: 'de_DE' } }),
    bob: await add('bob'),
    carla: await add('carla', { filestore: 'personal' }),
    agent: await add('agent'),
    frank: await add('frank', { filestore: petra }),
    uma: await add('uma', { filestore: 'personal', quota: 2 ** 20 }),
    dora: await add('dora', { row: { mailEnabled: 0 } }),
  };
  await context.insert('user_attribute', {
    id: USER.uma,
    name: 'config/com.openexchange.unifiedquota.enabled',
    value: 'true',
  });
  for (const user of [scene.agent, petra, scene.frank, scene.uma, scene.dora]) {
    const versions = [`Notes of ${user.login}\n`];
    await addDriveFile(context, user, { id: user.id + FILE_ID_OFFSET, name: `${user.login}.txt`, versions });
  }
  await addGroupAndRoom(context);
  await addGuests(context);
  return scene;
}

async function addGroupAndRoom(context: Context): Promise<void> {
  await context.insert('groups', { id: SALES_GROUP, identifier: 'sales', displayName: 'Sales' });
  await context.insert(
    'groups_member',
    [USER.anna, USER.bob].map((member) => ({ id: SALES_GROUP, member })),
  );
  await context.insert('resource', {
    id: MEETING_ROOM,
    identifier: 'room',
    displayName: 'Meeting room',
    mail: `room@${context.domain}`,
    available: 1,
  });
}

async function addGuests(context: Context): Promise<void> {
  const guest = {
    guestCreatedBy: USER.anna,
    mailEnabled: 1,
    preferredLanguage: 'en_US',
    timeZone: 'UTC',
    shadowLastChange: -1,
    passwordMech: '{BCRYPT}',
  };
  const contactId = USER.guest + CONTACT_ID_OFFSET;
  await context.insert('user', [
    { ...guest, id: USER.guest, mail: 'gus@guest.example', contactId },
    { ...guest, id: USER.link, mail: '' },
  ]);
  await context.insert('prg_contacts', {
    intfield01: contactId,
    fid: SYSTEM_FOLDER.guestContacts,
    userid: USER.guest,
    created_from: USER.anna,
    field01: `Gus Guest ${NOT_HERS}`,
    field65: 'gus@guest.example',
  });
  await context.insert('user_attribute', [
    { id: USER.link, name: 'com.openexchange.share.LinkTarget', value: `{"m":8,"f":"${FOLDER.projects}"}` },
    { id: USER.link, name: 'com.openexchange.shareBaseToken', value: `token-${NOT_HERS}` },
  ]);
}
