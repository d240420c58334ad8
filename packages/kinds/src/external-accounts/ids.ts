import { type IdSpace, idSpace } from '#model';

/** The services that OX ships. */
export const FILE_SERVICES = /dropbox|googledrive|onedrive|boxcom|webdav|owncloud|nextcloud|xox8|xctx8/;
export const MESSAGING_SERVICES = /com\.openexchange\.messaging\.(?:rss|twitter|sms)/;

/** All owners of configuration sets share one counter, and each takes a range of its own from it. */
export function configurationSpace(name: string): IdSpace {
  return idSpace(name, { table: 'sequence_genconf' });
}

export const accountIds = {
  subscription: idSpace('subscription', { table: 'sequence_subscriptions' }),
  subscriptionConfiguration: configurationSpace('subscription configuration'),
  fileAccount: idSpace('file storage account', {
    table: 'sequenceIds',
    key: { column: 'type', value: 'com.openexchange.file.storage.account' },
  }),
  fileAccountConfiguration: configurationSpace('file storage configuration'),
  /** A messaging account has the ID of its configuration. */
  messagingAccount: configurationSpace('messaging account'),
} as const;
