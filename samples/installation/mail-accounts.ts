import { encrypted } from './contents.js';
import { MAIL_ACCOUNT, NOT_HERS, OAUTH, USER } from './ids.js';
import type { Scene } from './people.js';

const user = USER.anna;

export async function addOAuthAccounts({ context }: Scene): Promise<void> {
  const grant = (id: number, displayName: string, provider: string, scope: string) => ({
    id,
    user,
    displayName,
    scope,
    serviceId: `com.openexchange.oauth.${provider}`,
    accessToken: encrypted(`token for ${scope}`),
    accessSecret: encrypted(`refresh for ${scope}`),
    identity: `identity-${scope}`,
    expiryDate: 4102444800000,
  });
  await context.insert('oauthAccounts', [
    grant(OAUTH.mail, 'Mail grant', 'google', 'mail'),
    grant(OAUTH.calendar, 'Calendar grant', 'google', 'calendar_ro'),
    grant(OAUTH.dropbox, 'Dropbox grant', 'dropbox', 'drive'),
    grant(OAUTH.contacts, 'Contacts grant', 'microsoft.graph', 'contacts_ro'),
    grant(OAUTH.unused, 'Unused grant', 'boxcom', 'generic'),
    { ...grant(OAUTH.bobs, NOT_HERS, 'google', 'mail'), user: USER.bob },
  ]);
}

export async function addMailAccounts({ context, anna }: Scene): Promise<void> {
  const imap = { id: MAIL_ACCOUNT.imap, user, name: 'Privat 📬', login: 'anna.home', starttls: 1 };
  const oauth = { id: MAIL_ACCOUNT.oauth, user, name: 'Webmail', login: 'anna@webmail.example', oauth: OAUTH.mail };
  await context.insert('user_mail_account', [
    {
      ...imap,
      url: 'imap://imap.home.example:143',
      primary_addr: 'anna@home.example',
      password: encrypted('imap password'),
      unified_inbox: 1,
      trash: null,
      archive: 'Archiv',
      archive_fullname: 'INBOX/Archiv',
    },
    {
      id: MAIL_ACCOUNT.pop3,
      user,
      name: 'Old POP3',
      url: 'pop3://pop.old.example:110',
      login: 'anna1999',
      primary_addr: 'anna@old.example',
      password: encrypted('pop3 password'),
      disabled: 1,
      failed_auth_count: 5,
      failed_auth_date: 1705309200000,
    },
    { ...oauth, url: 'imaps://imap.webmail.example:993', primary_addr: oauth.login, password: '' },
    {
      id: MAIL_ACCOUNT.unified,
      user,
      name: 'Unified Mail',
      url: 'unifiedinbox://localhost:143',
      login: anna.login,
      primary_addr: `${anna.login}@unifiedinbox.com`,
    },
    {
      id: MAIL_ACCOUNT.secondary,
      user,
      name: 'Info',
      url: `imap://mail.${context.domain}:143`,
      login: 'info',
      primary_addr: `info@${context.domain}`,
      secondary: 1,
      deactivated: 1,
    },
    { id: MAIL_ACCOUNT.bobs, user: USER.bob, name: NOT_HERS, url: 'imap://imap.home.example:143', oauth: OAUTH.bobs },
  ]);
  await context.insert('user_transport_account', [
    {
      ...imap,
      url: 'smtp://smtp.home.example:587',
      login: 'anna.smtp',
      send_addr: 'anna@home.example',
      password: encrypted('smtp password'),
    },
    { ...oauth, url: 'smtps://smtp.webmail.example:465', send_addr: oauth.login },
    {
      id: MAIL_ACCOUNT.sendOnly,
      user,
      name: 'Club newsletter',
      url: 'smtp://smtp.club.example:25',
      send_addr: 'news@club.example',
    },
  ]);

  const pop3 = { id: MAIL_ACCOUNT.pop3, user };
  await context.insert('user_mail_account_properties', [
    { ...pop3, name: 'pop3.path', value: 'INBOX/Old POP3' },
    { ...pop3, name: 'pop3.storage', value: 'mailaccount' },
    { id: 0, user: USER.bob, name: 'note', value: NOT_HERS },
  ]);
  await context.insert('user_transport_account_properties', {
    id: imap.id,
    user,
    name: 'transport.auth',
    value: 'custom',
  });
  await context.insert('pop3_storage_ids', { ...pop3, uidl: 'uidl-1', fullname: 'INBOX', uid: '17' });
  await context.insert('pop3_storage_deleted', { ...pop3, uidl: 'uidl-0' });
}
