import type { PrivacyCodec } from '../role.js';

const NUMBER = /^\d{1,10}$/;
const TECHNICAL_MAIL_FOLDER = /^(?:INBOX|default\d{1,10})$/;

/** A folder ID as OX's API spells it. Numbers and schemes stay, and the names of mail folders become pseudonyms. */
export const maskedFolderId: PrivacyCodec = (text, mask) => {
  if (NUMBER.test(text)) return text;
  const [, calendar, folder = ''] = /^((?:cal|con):\/\/\d{1,10}\/)(.*)$/s.exec(text) ?? [];
  if (calendar) return calendar + (NUMBER.test(folder) ? folder : mask.pseudonym(folder));

  const [, account, path = ''] = /^(default\d{1,10}(?:\W|$))(.*)$/su.exec(text) ?? [];
  if (!account) return mask.pseudonym(text);
  const names = path.split('/').map((name) => (TECHNICAL_MAIL_FOLDER.test(name) ? name : mask.pseudonym(name)));
  return account + names.join('/');
};
