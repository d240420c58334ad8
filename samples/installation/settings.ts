import { encrypted } from './contents.js';
import { FOLDER, NOT_HERS, USER } from './ids.js';
import type { Scene } from './people.js';

const user = USER.anna;

export async function addSettings(scene: Scene): Promise<void> {
  const { context, anna } = scene;
  await context.insert('user_alias', [
    { user, alias: `${anna.login}.example@${context.domain}`, uuid: Buffer.alloc(16, 0xa1) },
    { user, alias: `${anna.login}@xn--bcher-kva.example` },
  ]);
  await context.insert('capability_user', [
    { user, cap: '+drive' },
    { user, cap: '-portal' },
    { user: USER.bob, cap: NOT_HERS },
  ]);
  await context.insert('capability_context', { cap: NOT_HERS });
  await context.insert('contextAttribute', { name: 'config/com.example.brand', value: NOT_HERS });
  await context.insert('user_attribute', [
    { id: user, name: 'config/com.example.theme', value: 'dunkelgrün 🌲' },
    { id: user, name: 'client:open-xchange-appsuite', value: '1705309200000' },
    { id: user, name: 'attr_empty', value: '' },
    {
      id: user,
      name: 'com.openexchange.secret.recovery.fast.token',
      value: encrypted('supercalifragilisticexplialidocious'),
    },
    { id: USER.bob, name: 'config/com.example.theme', value: NOT_HERS },
  ]);
  await context.insert('user_setting', [
    { user_id: user, path_id: 1, value: '{"theme":"classic"}' },
    { user_id: user, path_id: 2, value: null },
    { user_id: USER.bob, path_id: 1, value: NOT_HERS },
  ]);
  await context.insert('user_setting_mail_signature', { user, id: 'old', signature: 'Viele Grüße\nAnna' });
  await context.insert('user_setting_spellcheck', { user, user_dic: 'Ñandú,usercopy' });
  await context.insert('user_setting_server', {
    user,
    contact_collect_folder: FOLDER.collected,
    contact_collect_enabled: null,
    contactCollectOnMailTransport: 1,
    contactCollectOnMailAccess: null,
    folderTree: 1,
  });
  if (context.installation.version === '8.19') await addRowsOfVersion8(scene);
}

async function addRowsOfVersion8({ context }: Scene): Promise<void> {
  const device = { user, enabled: 1 };
  await context.insert('multifactor_totp_device', {
    ...device,
    id: Buffer.alloc(16, 0xb1),
    name: 'Phone app',
    secret: 'JBSWY3DPEHPK3PXP',
  });
  await context.insert('multifactor_backup_device', {
    ...device,
    id: Buffer.alloc(16, 0xb2),
    name: 'Recovery code',
    secret: 'ABCD1234',
    length: 8,
  });
  await context.insert('multifactor_sms_device', {
    ...device,
    id: Buffer.alloc(16, 0xb3),
    name: 'Mobile',
    phone: '+15550100',
  });
  await context.insert('multifactor_u2f_device', {
    ...device,
    id: Buffer.alloc(16, 0xb4),
    name: 'Key',
    keyHandle: 'a2V5',
    publicKey: 'cHVibGlj',
    counter: 12,
  });

  // No kind covers these.
  await context.insert('app_passwords', { user, name: `Tablet ${NOT_HERS}`, appType: 'mail', mech: '{SHA-256}' });
  await context.insert('deputy', { user, entity: USER.bob, moduleIds: 'calendar' });
  await context.insert('compositionSpace', { user, subject: `Unsent ${NOT_HERS}` });
  await context.insert('scheduledMail', {
    user,
    dateToSend: 4102444800000,
    mailPath: `default0/Scheduled/${NOT_HERS}`,
  });
  await context.insert('jsonCache', { user, id: 'folders', json: `"${NOT_HERS}"` });
}
