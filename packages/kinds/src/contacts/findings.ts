import { converted, leftBehind, note } from '#model';

export const PRIVATE_CONTACT = leftBehind('private-contact-of-colleague', {
  impact: 'lost',
  counted: ["colleague's private contact", 'private contacts of colleagues'],
  message:
    "A colleague's private contact in one of the user's shared address books is not copied. The user cannot " +
    'see it.',
  action: 'The colleague moves it to an address book of their own before you delete the source user.',
  confidential: true,
});
export const USE_COUNT = leftBehind('use-count', {
  impact: 'harmless',
  message: 'How often the user picked a contact that is not copied, or that has moved since, is forgotten.',
});
export const OTHER_PROVIDER = leftBehind('contacts-account', {
  impact: 'redo',
  counted: ['external address book', 'external address books'],
  message: 'An address book account of another provider is not copied.',
  action: 'The user adds the address book again.',
});
export const UNLINKED = converted('contact-unlinked', {
  impact: 'harmless',
  message: 'A contact was tied to the account of a colleague, and now stands alone.',
});
export const ONE_OFF = converted('list-member-one-off', {
  impact: 'harmless',
  message: 'A member of a distribution list whose contact is not copied is now a plain address.',
});
export const ADDRESS_TOO_LONG = note('list-member-address-kept', {
  impact: 'redo',
  counted: ['list member to check', 'list members to check'],
  message: "A list member's current address is too long for a distribution list, so the list keeps the older one.",
  action: 'The user checks the address in the distribution list.',
});

export const PICTURE_KEPT = leftBehind('picture-kept', {
  impact: 'lost',
  counted: ['picture', 'pictures'],
  message: "The user has another picture in the target than in the archive. The target's stays.",
  action: '"usercopy extract" writes the original into "Own contact.vcf". The user can upload it again.',
});
