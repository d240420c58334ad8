import type { Kind } from '#model';
import { addressBookBan } from '../folders/global-address-book.js';
import { account, aliases, capabilities, login, modulePermissions, reportMissingAlias } from './account.js';
import { admitUser, reportStanding } from './admission.js';
import { reportContextRestrictions } from './context-restrictions.js';
import * as findings from './findings.js';
import { auditDefaultGroup, joinDefaultGroup, reportMemberships } from './groups.js';
import { reportUnusualLogin } from './login-rules.js';
import { ownContact, ownPicture } from './own-contact.js';
import { auditPersonalStore, reportPersonalStore } from './personal-store.js';
import { secondFactors } from './second-factors.js';
import { takenNames } from './taken-names.js';
import { assignUnixIds, auditUnixIds } from './unix-ids.js';

export const user: Kind = {
  name: 'user',
  version: 1,
  carried: 'always',
  findings,
  tables: [
    account,
    login,
    aliases,
    modulePermissions,
    capabilities,
    addressBookBan,
    ...secondFactors,
    ownContact,
    ownPicture,
  ],
  admit: admitUser,
  async reportLeftBehind(source) {
    await reportMemberships(source);
    await reportStanding(source);
    await reportContextRestrictions(source);
  },
  // A user who exists has their names, groups and store from provisioning.
  obstacles: async (target) => (target.arrival.existing ? [] : takenNames(target)),
  announce: async (target) => (target.arrival.existing ? undefined : reportUnusualLogin(target)),
  async finish(target) {
    if (target.arrival.existing) return;
    await joinDefaultGroup(target);
    await assignUnixIds(target);
    await reportPersonalStore(target);
    reportMissingAlias(target);
  },
  audit: async (target) => [
    ...(await auditDefaultGroup(target)),
    ...(await auditUnixIds(target)),
    ...(await auditPersonalStore(target)),
  ],
};
