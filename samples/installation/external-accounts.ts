import { encrypted } from './contents.js';
import { FILE_ACCOUNT, FOLDER, GENCONF, NOT_HERS, OAUTH, SUBSCRIPTION, USER } from './ids.js';
import type { Scene } from './people.js';

const user = USER.anna;

export async function addExternalAccounts({ context }: Scene): Promise<void> {
  await context.insert('genconf_attributes_strings', [
    { id: GENCONF.subscription, name: 'account', value: `${OAUTH.contacts}` },
    { id: GENCONF.publicSubscription, name: 'login', value: NOT_HERS },
    { id: GENCONF.rss, name: 'url', value: 'https://news.example.com/feed.xml' },
    { id: GENCONF.dropbox, name: 'account', value: `${OAUTH.dropbox}` },
    { id: GENCONF.webdav, name: 'url', value: 'https://dav.home.example/' },
    { id: GENCONF.webdav, name: 'login', value: 'anna.dav' },
    { id: GENCONF.webdav, name: 'password', value: encrypted('webdav password') },
  ]);
  await context.insert('genconf_attributes_bools', { id: GENCONF.webdav, name: 'verify', value: 1 });

  const subscription = { user_id: user, source_id: 'com.openexchange.subscribe.microsoft.graph.contact' };
  await context.insert('subscriptions', [
    { ...subscription, id: SUBSCRIPTION.contacts, configuration_id: GENCONF.subscription, folder_id: `${FOLDER.club}` },
    {
      ...subscription,
      id: SUBSCRIPTION.public,
      configuration_id: GENCONF.publicSubscription,
      folder_id: `${FOLDER.publicContacts}`,
    },
  ]);
  await context.insert('messagingAccount', {
    user,
    serviceId: 'com.openexchange.messaging.rss',
    account: GENCONF.rss,
    confId: GENCONF.rss,
    displayName: 'News',
  });
  await context.insert('filestorageAccount', [
    { user, serviceId: 'dropbox', account: FILE_ACCOUNT.dropbox, confId: GENCONF.dropbox, displayName: 'My Dropbox' },
    {
      user,
      serviceId: 'webdav',
      account: FILE_ACCOUNT.webdav,
      confId: GENCONF.webdav,
      displayName: 'Home server',
      metaData: '{"lastKnownFolders":[]}',
    },
  ]);
}
