import { type IdSpace, idSpace } from '../../declare/id-space.js';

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
