import type { Row, Value } from '#archive';
import { isSystemFolder } from '#kinds';
import type { Attachments } from './attachments.js';
import type { VcardVersion } from './contracts.js';
import type { Extraction } from './extraction.js';
import { Properties } from './properties.js';
import { fromMillis } from './times.js';
import { UniqueUids } from './unique-uids.js';
import { addMember, addPicture, describeContact, displayName } from './vcard.js';
import { DIALECTS } from './vcard-dialects.js';

const AREA = 'Contacts';
/** The user's own contact belongs to the account. */
const KINDS = ['user', 'contacts'];

/** One vCard file for each address book, and beside them the cards as clients once delivered them. */
export async function extractAddressBooks(
  extraction: Extraction,
  attachments: Attachments,
  version: VcardVersion = '4.0',
): Promise<void> {
  const { layout, output, report, counts } = extraction;
  const members = await extraction.rowsBy('contacts', 'prg_dlist', 'intfield01');
  const pictures = extraction.shelf<Row>();
  // The name, then the three addresses, as `prg_dlist.intfield03` counts them.
  const addresses = extraction.shelf<(Value | undefined)[]>();
  for (const kind of KINDS) {
    await extraction.each(kind, 'prg_contacts_image', (row) => pictures.put(row.intfield01, row));
    await extraction.each(kind, 'prg_contacts', (row) =>
      addresses.put(row.intfield01, [row.field01, row.field65, row.field66, row.field67]),
    );
  }

  const cards = extraction.shelf<string>();
  const uids = new UniqueUids(extraction, 'contact');
  const dialect = DIALECTS[version];
  const addCard = async (row: Row) => {
    const [id, name] = [row.intfield01, displayName(row)];
    const card = Properties.of('vcard', report, AREA, { noun: 'contact', id, name });
    describeContact(card, row, dialect);
    uids.add(card, row.uid, row.fid, id);
    for (const member of members.take(id)) {
      // OX shows the present name and address of a member who is a contact.
      const [contact] = member.intfield03 ? addresses.get(member.intfield02) : [];
      const stored = member.field01 || [member.field03, member.field02].join(' ').trim();
      addMember(card, dialect, contact?.[0] || stored, contact?.[Number(member.intfield03)] || member.field04);
    }
    await attachments.attach(card, 'contact', id, name);
    if (row.vCardId !== undefined) {
      extraction.store(
        row.vCardId,
        layout.claim('Original vCards', `${name} (${id}).vcf`),
        fromMillis(row.changing_date),
      );
    }
    for (const picture of pictures.take(id)) addPicture(card, dialect, picture);
    cards.put(row.fid, card.toString());
    counts.contacts++;
  };
  for (const kind of KINDS) await extraction.each(kind, 'prg_contacts', addCard);

  const places = extraction.places(AREA);
  const ownContacts = extraction.members.size > 1 ? 'Members.vcf' : 'Own contact.vcf';
  // A vCard file without a card is invalid, so an empty address book has none.
  for (const folder of cards.keys()) {
    const path = isSystemFolder(Number(folder)) ? layout.claim(AREA, ownContacts) : places.file(folder, '.vcf');
    await output.text(path, cards.get(folder));
  }
}
