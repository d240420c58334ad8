import type { Kind, Scope, Source } from '#model';
import { context, IdSet, newId, owner, ref, reservedId, sensitive, table, word } from '#model';
import { ids } from '../ids.js';
import { neededGrants, oauthAccounts } from '../mail-accounts/oauth-accounts.js';
import { accountConfigurations, configurations, ownsConfiguration } from './configurations.js';
import * as findings from './findings.js';
import { FOREIGN_FOLDER, WITHOUT_GRANT } from './findings.js';
import { accountIds, FILE_SERVICES, MESSAGING_SERVICES } from './ids.js';

const usable = async (scope: Scope) => (await scope.once(configurations)).usable;

const otherGrants = oauthAccounts(async (scope) => {
  const needed = await scope.once(neededGrants);
  const all = await scope.column('oauthAccounts', { user: scope.user }, 'id');
  return { user: scope.user, id: new IdSet(all.values.filter((id) => !needed.has(id))) };
});

const subscriptions = table('subscriptions', {
  about: { noun: 'subscription', name: 'source_id', item: 'id', folder: 'folder_id' },
  rows: async (scope) => ({ user_id: scope.user, configuration_id: await usable(scope) }),
  key: ['id'],
  columns: {
    cid: context(),
    user_id: owner(),
    id: newId(accountIds.subscription),
    configuration_id: newId(accountIds.subscriptionConfiguration),
    folder_id: ref(ids.folder, { decimal: true, finding: FOREIGN_FOLDER }),
    source_id: word(
      /com\.openexchange\.(?:oauth|subscribe)(?:\.(?:google|microsoft|graph|yahoo|xing|dav|gmx|web|de|com|contacts?))+/,
    ),
  },
  plain: ['last_update', 'enabled', 'created', 'lastModified'],
  rules: ownsConfiguration(
    'configuration_id',
    accountIds.subscriptionConfiguration,
    (row) => `subscription ${row.id} "${row.source_id}"`,
  ),
});

const ofUser = async (scope: Scope) => ({ user: scope.user, confId: await usable(scope) });

const messagingAccounts = table('messagingAccount', {
  about: { noun: 'messaging account', name: 'displayName', item: 'confId' },
  rows: ofUser,
  key: ['serviceId', 'account'],
  columns: {
    cid: context(),
    user: owner(),
    account: reservedId(accountIds.messagingAccount),
    confId: newId(accountIds.messagingAccount),
    serviceId: word(MESSAGING_SERVICES),
  },
  personal: ['displayName'],
  rules: ownsConfiguration('confId', accountIds.messagingAccount, (row) => `messaging account "${row.displayName}"`),
});

const fileAccounts = table('filestorageAccount', {
  about: { noun: 'file storage account', name: 'displayName', item: 'account' },
  rows: ofUser,
  key: ['serviceId', 'account'],
  columns: {
    cid: context(),
    user: owner(),
    account: newId(accountIds.fileAccount),
    confId: newId(accountIds.fileAccountConfiguration),
    serviceId: word(FILE_SERVICES),
    metaData: sensitive(),
  },
  personal: ['displayName'],
  rules: ownsConfiguration(
    'confId',
    accountIds.fileAccountConfiguration,
    (row) => `file storage account "${row.displayName}"`,
  ),
});

async function reportLeftBehind({ scope, report }: Source): Promise<void> {
  const { user } = scope;
  const { withoutGrant } = await scope.once(configurations);
  await scope.each('subscriptions', { user_id: user, configuration_id: withoutGrant }, ['source_id'], (row) =>
    report.add(WITHOUT_GRANT, 'subscriptions', { object: { name: row.source_id } }),
  );
  for (const name of ['messagingAccount', 'filestorageAccount'] as const) {
    await scope.each(name, { user, confId: withoutGrant }, ['displayName'], (row) =>
      report.add(WITHOUT_GRANT, name, { object: { name: row.displayName } }),
    );
  }
}

export const externalAccounts: Kind = {
  name: 'external-accounts',
  version: 1,
  carried: 'on-request',
  findings,
  tables: [otherGrants, subscriptions, messagingAccounts, fileAccounts, ...accountConfigurations],
  reportLeftBehind,
};
