import { asciiJson } from './contents.js';
import { CALENDAR_ACCOUNT, CONTACT, FILE, FILE_ACCOUNT, FOLDER, MAIL_ACCOUNT, NOT_HERS, SNIPPET, USER } from './ids.js';
import type { Scene } from './people.js';

const serviceId = 'com.openexchange.jslob.config';
const LISTS = `default${MAIL_ACCOUNT.imap}/INBOX/Lists`;

const SETTINGS = {
  'io.ox/core': {
    greeting: 'Grüß dich 👋',
    // No ID, although a folder of the admin has this number.
    refreshInterval: 21,
    favorites: {
      mail: ['default0/INBOX', LISTS, `default${MAIL_ACCOUNT.unified}/INBOX/default${MAIL_ACCOUNT.imap}/INBOX`],
      contacts: ['6', `con://0/${FOLDER.club}`, `${FOLDER.publicContacts}`],
      chronos: [`cal://0/${FOLDER.holidays}`, `cal://${CALENDAR_ACCOUNT.ical}/0`, `cal://0/${FOLDER.publicCalendar}`],
      infostore: [`${FOLDER.projects}`, `dropbox://${FILE_ACCOUNT.dropbox}/Photos`, 'virtual/favorites/infostore'],
    },
    favoriteFiles: {
      infostore: [
        { id: `${FOLDER.projects}/${FILE.report}`, folder_id: `${FOLDER.projects}` },
        { id: `${FOLDER.publicFiles}/${FILE.public}`, folder_id: `${FOLDER.publicFiles}` },
      ],
    },
    'folder/hidden': { [FOLDER.collected]: true, [FOLDER.publicTasks]: true },
    savepoints: [{ module: 'io.ox/mail/compose', point: { id: '17', folder_id: LISTS } }],
  },
  'io.ox/mail': {
    defaultSignature: `${SNIPPET.inFilestore}`,
    defaultReplyForwardSignature: '',
    viewOptions: { [LISTS]: { sort: 610, order: 'desc' } },
  },
  'io.ox/calendar': { selectedFolders: [`cal://0/${FOLDER.calendar}`, `cal://${CALENDAR_ACCOUNT.birthdays}/0`] },
  'io.ox/files': {
    folderview: { open: { large: ['9', `${FOLDER.myFiles}`] } },
    folderpopup: { last: `${FOLDER.documents}` },
  },
  'io.ox/portal': {
    widgets: {
      user: {
        stickyfile_0: {
          type: 'stickyfile',
          props: { id: `${FOLDER.pictures}/${FILE.photo}`, folder_id: `${FOLDER.pictures}` },
        },
        stickycontact_0: { type: 'stickycontact', props: { id: CONTACT.list, folder_id: `${FOLDER.contacts}` } },
        stickymail_0: { type: 'stickymail', props: { id: '42', folder_id: LISTS } },
      },
    },
  },
};

export async function addUiSettings({ context }: Scene): Promise<void> {
  await context.insert('jsonStorage', [
    ...Object.entries(SETTINGS).map(([id, data]) => ({ user: USER.anna, serviceId, id, data: asciiJson(data) })),
    { user: USER.bob, serviceId, id: 'io.ox/core', data: asciiJson({ greeting: NOT_HERS }) },
  ]);
  if (context.installation.version === '7.10.6') return;
  await context.insert('regional_settings', { userId: USER.anna, timeFormat: 'HH:mm', firstDayOfWeek: 2 });
  await context.insert('user_certificate', {
    userid: USER.anna,
    host: 'imap.home.example',
    host_hash: 'ab'.repeat(32),
    fingerprint: 'cd'.repeat(32),
    trusted: 1,
  });
}
