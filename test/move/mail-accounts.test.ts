import { beforeAll, describe, expect, test } from 'vitest';
import { encrypted, type Move, moveUser, SCHEMA_VERSIONS } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('mail accounts in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  const account = async (table, name) =>
    (await move.target.sql('SELECT * FROM ?? WHERE user = @user AND name = ?', [table, name]))[0];
  const incoming = (name) => account('user_mail_account', name);
  const outgoing = (name) => account('user_transport_account', name);

  test('arrive with new IDs, except the primary one', async () => {
    const names = (table) =>
      values('SELECT name, IF(id > 10100, "new", id) FROM ?? WHERE user = @user ORDER BY 1', [table]);
    expect(await names('user_mail_account')).toEqual([
      ['E-Mail', '0'],
      ['Info', 'new'],
      ['Old POP3', 'new'],
      ['Privat 📬', 'new'],
      ['Unified Mail', 'new'],
      ['Webmail', 'new'],
    ]);
    expect(await names('user_transport_account')).toEqual([
      ['Club newsletter', 'new'],
      ['E-Mail', '0'],
      ['Privat 📬', 'new'],
      ['Webmail', 'new'],
    ]);
  });

  test('keep the primary account on the same mailbox', async () => {
    expect(await incoming('E-Mail')).toMatchObject({
      default_flag: 1,
      url: 'imap://mail.source.example:143',
      login: 'anna',
      password: null,
      primary_addr: 'anna@source.example',
    });
    expect(await outgoing('E-Mail')).toMatchObject({
      url: 'smtp://mail.source.example:25',
      send_addr: 'anna@source.example',
    });
  });

  test('keep both halves under one ID, each with its own settings and password', async () => {
    const imap = await incoming('Privat 📬');
    expect(imap).toMatchObject({
      login: 'anna.home',
      password: encrypted('imap password'),
      starttls: 1,
      unified_inbox: 1,
      trash: null,
      archive: 'Archiv',
      archive_fullname: 'INBOX/Archiv',
      oauth: null,
    });
    expect(await outgoing('Privat 📬')).toMatchObject({
      id: imap.id,
      login: 'anna.smtp',
      password: encrypted('smtp password'),
      url: 'smtp://smtp.home.example:587',
    });
  });

  test('give an account that only sends an ID of its own', async () => {
    expect(
      await values('SELECT name FROM user_mail_account WHERE id = ?', [(await outgoing('Club newsletter')).id]),
    ).toEqual([]);
  });

  test('keep lock-outs, secondary accounts and the unified inbox', async () => {
    expect(await incoming('Old POP3')).toMatchObject({
      disabled: 1,
      failed_auth_count: 5,
      failed_auth_date: 1705309200000,
    });
    expect(await incoming('Info')).toMatchObject({ secondary: 1, deactivated: 1 });
    expect(await incoming('Unified Mail')).toMatchObject({
      url: 'unifiedinbox://localhost:143',
      primary_addr: 'anna@unifiedinbox.com',
    });
  });

  test('keep their properties and POP3 state', async () => {
    const pop3 = await move.id('mailAccount', 'Old POP3');
    expect(
      await values('SELECT id, name, value FROM user_mail_account_properties WHERE user = @user ORDER BY 2'),
    ).toEqual([
      [pop3, 'pop3.path', 'INBOX/Old POP3'],
      [pop3, 'pop3.storage', 'mailaccount'],
    ]);
    expect(await values('SELECT id, name, value FROM user_transport_account_properties WHERE user = @user')).toEqual([
      [await move.id('mailAccount', 'Privat 📬'), 'transport.auth', 'custom'],
    ]);
    expect(await values('SELECT id, uidl, fullname, uid FROM pop3_storage_ids WHERE user = @user')).toEqual([
      [pop3, 'uidl-1', 'INBOX', '17'],
    ]);
    expect(await values('SELECT id, uidl FROM pop3_storage_deleted WHERE user = @user')).toEqual([[pop3, 'uidl-0']]);
  });

  test('bring the OAuth grants that mail and calendar accounts need, and no others', async () => {
    expect(
      await values(
        'SELECT displayName, accessToken, identity, expiryDate FROM oauthAccounts WHERE user = @user ORDER BY 1',
      ),
    ).toEqual([
      ['Calendar grant', encrypted('token for calendar_ro'), 'identity-calendar_ro', 4102444800000],
      ['Mail grant', encrypted('token for mail'), 'identity-mail', 4102444800000],
    ]);
    const oauth = await move.id('oauth', 'Mail grant');
    expect(await incoming('Webmail')).toMatchObject({ oauth, password: '' });
    expect(await outgoing('Webmail')).toMatchObject({ oauth, password: null });
  });
});
