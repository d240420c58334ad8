import { SYSTEM_FOLDER } from '../builder/folders.js';
import { PNG, VCARD } from './contents.js';
import { CONTACT, FOLDER, NOT_HERS, SALES_GROUP, USER } from './ids.js';
import type { Scene } from './people.js';

const { globalAddressBook } = SYSTEM_FOLDER;

export async function addContacts(scene: Scene): Promise<void> {
  const { context } = scene;
  const byAnna = { created_from: USER.anna, changed_from: USER.anna, fid: FOLDER.contacts };
  const byBob = { created_from: USER.bob, changed_from: USER.bob, fid: FOLDER.club };
  await context.insert('prg_contacts', [
    {
      ...byAnna,
      intfield01: CONTACT.zoe,
      field01: 'Zoë Müller-Ñandú 🦦',
      field02: 'Müller-Ñandú',
      field03: 'Zoë',
      field04: '',
      field05: null,
      field17: 'Line one\r\nLine "two"\t\\ \' ? \u0000 \u2028 end ',
      field18: 'Otter & Söhne',
      field65: 'zoe@example.com',
      yomiFirstName: 'ゾーイ',
      timestampfield01: '1604-02-29',
      timestampfield02: '0000-00-00',
      intfield04: 1,
      intfield05: 3,
      // She has one attachment.
      intfield08: 5,
      uid: 'contact-zoe',
      filename: 'zoe.vcf',
      vCardId: await context.store.put(VCARD),
    },
    { ...byAnna, intfield01: CONTACT.list, field01: 'Book circle', intfield02: 7, intfield07: 1, uid: 'contact-list' },
    { ...byAnna, intfield01: CONTACT.doctor, field01: 'Dr. Quiet', pflag: 1, timestampfield01: '1970-01-01' },
    {
      ...byAnna,
      intfield01: CONTACT.collected,
      fid: FOLDER.collected,
      field01: 'Newsletter',
      field65: 'news@example.org',
    },
    // Neither the vCard nor the image exists.
    {
      ...byAnna,
      intfield01: CONTACT.lostVCard,
      field01: 'Lost Card',
      intfield04: 1,
      vCardId: `hashed/00/00/00/${'0'.repeat(32)}`,
    },
    { ...byBob, intfield01: CONTACT.addedByBob, field01: 'Coach Kim', field66: 'kim@example.net', userid: USER.bob },
    { ...byBob, intfield01: CONTACT.bobsPrivate, field01: `Secret ${NOT_HERS}`, pflag: 1 },
    { ...byBob, intfield01: CONTACT.bobsPrivateZero, field01: `Secret too ${NOT_HERS}`, pflag: 0 },
    {
      ...byAnna,
      intfield01: CONTACT.public,
      fid: FOLDER.publicContacts,
      field01: 'Paper Ltd',
      field17: NOT_HERS,
      field65: 'paper@example.com',
    },
    { ...byAnna, intfield01: CONTACT.inBobsFolder, fid: FOLDER.inBobsContacts, field01: `Lead ${NOT_HERS}` },
  ]);
  await context.insert('prg_contacts_image', [
    { intfield01: CONTACT.zoe, image1: PNG, mime_type: 'image/png' },
    { intfield01: CONTACT.bobsPrivate, image1: NOT_HERS, mime_type: 'image/png' },
  ]);
  await addListMembers(scene);
  await addUseCounts(scene);
}

async function addListMembers({ context, anna }: Scene): Promise<void> {
  const member = (name: string, address: string, contact: number | null, field: number, folder: number | null) => ({
    intfield01: CONTACT.list,
    field01: name,
    field04: address,
    intfield02: contact,
    intfield03: field,
    intfield04: folder,
  });
  await context.insert('prg_dlist', [
    member('One Off', 'once@example.com', null, 0, null),
    member('Zoë', 'zoe@example.com', CONTACT.zoe, 1, FOLDER.contacts),
    member('Coach Kim', 'kim@example.net', CONTACT.addedByBob, 2, null),
    member(anna.displayName, anna.email, CONTACT.anna, 1, globalAddressBook),
    member('Bob Former', 'former@example.com', CONTACT.bob, 1, globalAddressBook),
    member('Paper Ltd', 'paper@example.com', CONTACT.public, 1, FOLDER.publicContacts),
    member('Gone', 'not an address', CONTACT.deleted, 1, FOLDER.contacts),
  ]);
}

async function addUseCounts({ context }: Scene): Promise<void> {
  const user = USER.anna;
  await context.insert('object_use_count', [
    { user, folder: FOLDER.contacts, object: CONTACT.zoe, value: 12 },
    { user, folder: globalAddressBook, object: CONTACT.anna, value: 2 },
    // A folder that the contact has left, a colleague, and a colleague's count.
    { user, folder: FOLDER.collected, object: CONTACT.zoe, value: 5 },
    { user, folder: globalAddressBook, object: CONTACT.bob, value: 40 },
    { user: USER.bob, folder: FOLDER.club, object: CONTACT.addedByBob, value: 9 },
  ]);
  await context.insert('principalUseCount', { user, principal: SALES_GROUP, value: 4 });
  await context.insert('contacts_account', { user, id: 0, provider: 'com.openexchange.contacts.provider.internal' });
}
