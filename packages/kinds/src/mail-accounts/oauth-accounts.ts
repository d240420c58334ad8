import { sql } from 'kysely';
import type { Loader } from '#model';
import { context, type Declaration, IdSet, newId, owner, storedPassword, type Table, table, word } from '#model';
import { grantsOfCalendars } from '../calendar/accounts.js';
import { ids } from '../ids.js';

const SCOPE = '(?:mail|calendar|calendar_ro|contacts|contacts_ro|drive|generic)';
const token = storedPassword((row) => `OAuth account "${row.displayName}"`);

/** The OAuth grants that the user's mail and calendar accounts use. */
export const neededGrants: Loader<IdSet> = async (scope) => {
  const accounts = { user: scope.user, where: sql`oauth IS NOT NULL` };
  return new IdSet([
    ...(await scope.column('user_mail_account', accounts, 'oauth')).values,
    ...(await scope.column('user_transport_account', accounts, 'oauth')).values,
    ...(scope.carries('calendar') ? await grantsOfCalendars(scope) : []),
  ]);
};

export function oauthAccounts(rows: Declaration<'oauthAccounts'>['rows']): Table {
  return table('oauthAccounts', {
    about: { noun: 'OAuth account', name: 'displayName', item: 'id' },
    rows,
    kindVaries: true,
    key: ['id'],
    notNull: ['accessSecret', 'accessToken'],
    columns: {
      cid: context(),
      user: owner(),
      id: newId(ids.oauthAccount),
      accessToken: token,
      accessSecret: token,
      serviceId: word(/com\.openexchange\.oauth\.(?:google|dropbox|boxcom|microsoft\.graph|yahoo|xing|twitter)/),
      scope: word(new RegExp(`${SCOPE}(?: ${SCOPE})*`)),
    },
    personal: ['displayName', 'identity'],
    plain: ['expiryDate'],
  });
}
