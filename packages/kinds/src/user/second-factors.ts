import type { Scope } from '#model';
import { context, owner, perMember, secret, sensitive, table, targetOnly } from '#model';
import { SECOND_FACTOR_NOT_ADDED } from './findings.js';

const device = {
  about: { noun: 'second factor', name: 'name' },
  rows: ({ user }: Scope) => ({ user }),
  merge: targetOnly(SECOND_FACTOR_NOT_ADDED),
  key: ['id'],
} as const;
const ofUser = { cid: context(), user: owner(), id: sensitive() };

const smsDevices = table('multifactor_sms_device', {
  ...device,
  columns: ofUser,
  droppable: true,
  personal: ['name', 'phone'],
  plain: ['enabled', 'backup'],
  rules: (facts) => ({ row: (row) => void facts.get(smsPhones).push(String(row.phone)) }),
});

/** A phone can be the second factor of only one user in a context. */
export const smsPhones = perMember((): string[] => []);

/** They travel with the password: without them, the second factor would be off and nobody would notice. */
export const secondFactors = [
  smsDevices,
  table('multifactor_totp_device', {
    ...device,
    notNull: ['secret'],
    columns: { ...ofUser, secret: secret() },
    personal: ['name'],
    plain: ['enabled', 'trustedApplication'],
  }),
  table('multifactor_backup_device', {
    ...device,
    notNull: ['secret'],
    columns: { ...ofUser, secret: secret() },
    personal: ['name'],
    plain: ['enabled', 'length'],
  }),
  table('multifactor_u2f_device', {
    ...device,
    columns: { ...ofUser, keyHandle: secret(), publicKey: secret(), attestationCertificate: secret() },
    personal: ['name'],
    plain: ['enabled', 'counter', 'compromised'],
  }),
];
