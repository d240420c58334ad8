import { beforeAll, describe, expect, test } from 'vitest';
import { type Move, moveUser, SCHEMA_VERSIONS } from '../support/index.js';

describe.each(SCHEMA_VERSIONS)('the user in %s', (version) => {
  let move: Move;
  beforeAll(async () => {
    move = await moveUser({ version });
  });
  const values = (query, parameters) => move.target.values(query, parameters);

  test('gets the next ID of the target context', async () => {
    expect(move.result).toMatchObject({ ok: true, userId: 9101, contextId: 42 });
    expect(await values('SELECT cid, id, uid FROM login2user WHERE id = @user')).toEqual([[42, 9101, 'anna']]);
  });

  test('keeps the account and the access to the same mailbox', async () => {
    expect(await move.target.sql('SELECT * FROM user WHERE id = @user')).toMatchObject([
      {
        mail: 'anna@source.example',
        mailDomain: 'source.example',
        mailEnabled: 1,
        imapServer: 'imap://mail.source.example:143',
        imapLogin: 'anna',
        smtpServer: 'smtp://mail.source.example:25',
        preferredLanguage: 'de_DE',
        timeZone: 'Europe/Berlin',
        shadowLastChange: -1,
        guestCreatedBy: 0,
        filestore_id: 0,
        filestore_owner: 0,
        filestore_name: null,
        quota_max: -1,
      },
    ]);
  });

  test('keeps the password hash, its mechanism and its salt', async () => {
    expect(await values('SELECT userPassword, passwordMech, HEX(salt) FROM user WHERE id = @user')).toEqual([
      ['xgN3UxKslw4D8hkO0GqSkLVbjg0aNyNr2sGJ4bKsjd0=', '{SHA-256}', 'FBEFFF000102030405'],
    ]);
  });

  if (version === '8.19') {
    test('keeps the second factors', async () => {
      const device = (table, columns) =>
        values(
          `SELECT LEFT(HEX(id), 4), enabled, ${columns} FROM multifactor_${table}_device WHERE cid = @cid AND user = @user`,
        );
      expect(await device('totp', 'secret')).toEqual([['B1B1', 1, 'JBSWY3DPEHPK3PXP']]);
      expect(await device('backup', 'secret, length')).toEqual([['B2B2', 1, 'ABCD1234', 8]]);
      expect(await device('sms', 'phone')).toEqual([['B3B3', 1, '+15550100']]);
      expect(await device('u2f', 'keyHandle, publicKey, counter')).toEqual([['B4B4', 1, 'a2V5', 'cHVibGlj', 12]]);
    });
  } else {
    test('keeps the home directory, and is nobody where the target hands out no Unix IDs', async () => {
      expect(await values('SELECT uidNumber, gidNumber, homeDirectory, loginShell FROM user WHERE id = @user')).toEqual(
        [[65534, 65534, '/home/anna', '/bin/bash']],
      );
    });
  }

  test('keeps aliases, permissions and capabilities', async () => {
    expect(await values('SELECT alias FROM user_alias WHERE user = @user ORDER BY BINARY alias')).toEqual([
      ['anna.example@source.example'],
      ['anna@source.example'],
      ['anna@xn--bcher-kva.example'],
    ]);
    expect(await values('SELECT permissions FROM user_configuration WHERE user = @user')).toEqual([[268422943]]);
    expect(await values('SELECT cap FROM capability_user WHERE user = @user ORDER BY BINARY cap')).toEqual([
      ['+drive'],
      ['-portal'],
    ]);
  });

  test('has her own contact in the global address book', async () => {
    expect(
      await values(
        `SELECT fid, userid, created_from, changed_from, field01, field65 FROM user JOIN prg_contacts ON intfield01 = contactId WHERE id = @user`,
      ),
    ).toEqual([[6, 9101, 9101, 9101, 'Anna Example', 'anna@source.example']]);
  });

  test('joins the default group and no other', async () => {
    expect(await values('SELECT id FROM groups_member WHERE member = @user')).toEqual([[1]]);
  });

  test('keeps her attributes', async () => {
    expect(await values('SELECT name, value FROM user_attribute WHERE id = @user ORDER BY name')).toEqual([
      ['attr_empty', ''],
      ['client:open-xchange-appsuite', '1705309200000'],
      [
        'com.openexchange.secret.recovery.fast.token',
        '4kf1EhI+w5faKlbCpWuWap3urecG1a2zbXFGLwH/oSD/Winymshm27QN2R7DZLLY',
      ],
      ['config/com.example.theme', 'dunkelgrün 🌲'],
      [expect.stringMatching(/^usercopy\/archive\//), expect.stringContaining('"importId"')],
    ]);
  });

  test('keeps her settings, old signatures and dictionary', async () => {
    expect(await values('SELECT path_id, value FROM user_setting WHERE user_id = @user ORDER BY 1')).toEqual([
      [1, '{"theme":"classic"}'],
      [2, null],
    ]);
    expect(
      await values('SELECT bits, send_addr, reply_to_addr, std_sent FROM user_setting_mail WHERE user = @user'),
    ).toEqual([[768, 'anna@source.example', null, 'Sent']]);
    expect(await values('SELECT id, signature FROM user_setting_mail_signature WHERE user = @user')).toEqual([
      ['old', 'Viele Grüße\nAnna'],
    ]);
    expect(await values('SELECT user_dic FROM user_setting_spellcheck WHERE user = @user')).toEqual([
      ['Ñandú,usercopy'],
    ]);
  });

  test('collects addresses in the new folder, and unset switches stay unset', async () => {
    expect(
      await values(
        `SELECT contact_collect_folder, contact_collect_enabled, contactCollectOnMailTransport, contactCollectOnMailAccess, folderTree FROM user_setting_server WHERE user = @user`,
      ),
    ).toEqual([[await move.id('folder', 'Collected addresses'), null, 1, null, 1]]);
  });
});
