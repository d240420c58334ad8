import { LosslessNumber } from 'lossless-json';
import type { Row } from '#archive';
import type { Scope } from '#model';
import {
  context,
  editJsonBlob,
  embedded,
  isJsonObject,
  type JsonObject,
  maskedJsonBlob,
  newId,
  OUTSIDE,
  owner,
  parseId,
  type References,
  readJsonBlob,
  table,
  word,
} from '#model';
import { mapDecimal } from '../folder-id.js';
import { ids } from '../ids.js';
import { words } from '../vocabulary.js';
import { ACCOUNT_UNREADABLE, CACHE_KEPT, CACHE_RESET } from './findings.js';
import { accountMerge } from './merge.js';

export const PROVIDERS = ['chronos', 'birthdays', 'ical', 'google', 'schedjoules', 'xctx2'];
const GOOGLE = 'google';
const WITH_PASSWORD = ['ical', 'xctx2'];

/** With these keys OX would believe that it has the events already. */
const CACHE_STATE = ['caching', 'lastError'];
const MORE_CACHE_STATE = new Map([
  ['ical', ['ical/etag', 'ical/lastLastModified']],
  [GOOGLE, ['syncToken']],
  ['schedjoules', ['etag', 'lastModified']],
]);

const isUnreadable = (base64: unknown) => Boolean(base64) && !readJsonBlob(String(base64));

export async function grantsOfCalendars(scope: Scope): Promise<number[]> {
  const grants: (number | undefined)[] = [];
  await scope.each(
    'calendar_account',
    { user: scope.user, provider: GOOGLE },
    ['internalConfig', 'userConfig'],
    (row) => {
      const configs = [row.internalConfig, row.userConfig].map((config) => config?.toString('base64') ?? '');
      // Such an account is left behind.
      if (configs.some(isUnreadable)) return;
      for (const config of configs) grants.push(parseId(String(readJsonBlob(config)?.oauthId)));
    },
  );
  return grants.filter((id) => id !== undefined);
}

function mapGoogleConfig(config: JsonObject, references: References): void {
  // OX deletes the folder with this number on the next access, whichever folder that is by then.
  if ('oldSubscriptionFolder' in config) {
    delete config.oldSubscriptionFolder;
    references.dropped('oldSubscriptionFolder');
  }
  if (config.oauthId === undefined || config.oauthId === null) return;
  const mapped = mapDecimal(ids.oauthAccount, String(config.oauthId), references);
  if (mapped !== undefined) {
    config.oauthId = typeof config.oauthId === 'string' ? mapped : new LosslessNumber(mapped);
    return;
  }
  references.dropped(`oauthId ${config.oauthId}`);
  delete config.oauthId;
}

const maskedConfig = maskedJsonBlob({
  ...Object.fromEntries(
    ['uri', 'url', 'password', 'userKey', 'description', 'ical', 'caching', 'lastError', 'availability']
      .concat('subscribed', 'usedForSync', 'isPrimary', 'defaultAlarmDate', 'defaultAlarmDateTime', 'trigger')
      .map((key) => [key, 'remove' as const]),
  ),
  oauthId: 'keep',
  oldSubscriptionFolder: 'keep',
  refreshInterval: 'keep',
  name: 'pseudonym',
  login: 'pseudonym',
  folder: 'pseudonym',
  color: { keepIf: /^#[0-9A-Fa-f]{6}$/ },
  folderTypes: { keepIf: /^(?:private|shared|public)$/ },
  action: words.alarmAction.privacy,
  duration: words.duration.privacy,
});

const config = embedded(
  'JSON with an OAuth account ID or a stored password',
  (value, references, { provider, id }) => {
    if (provider === GOOGLE && isUnreadable(value)) return OUTSIDE;
    return editJsonBlob(value, (json) => {
      if (provider === GOOGLE) mapGoogleConfig(json, references);
      if (WITH_PASSWORD.includes(String(provider)) && typeof json.password === 'string' && json.password !== '') {
        json.password = references.secret(json.password, `${provider} calendar ${id}`);
      }
    });
  },
  { secret: true, finding: ACCOUNT_UNREADABLE, privacy: maskedConfig },
);

function withoutCacheState(row: Row, paths: readonly string[]): Row {
  if (row.internalConfig === undefined) return row;
  const internalConfig = editJsonBlob(String(row.internalConfig), (json) => {
    for (const [outer = '', inner] of paths.map((path) => path.split('/'))) {
      const nested = json[outer];
      if (inner === undefined) delete json[outer];
      else if (isJsonObject(nested)) delete nested[inner];
    }
  });
  return { ...row, internalConfig };
}

export const accounts = table('calendar_account', {
  about: { noun: 'calendar account', name: 'provider', item: 'id' },
  rows: ({ user }) => ({ user }),
  merge: accountMerge,
  key: ['id'],
  columns: {
    cid: context(),
    user: owner(),
    id: newId(ids.calendarAccount),
    provider: word(new RegExp(PROVIDERS.join('|'))),
    internalConfig: config,
    userConfig: config,
  },
  plain: ['modified'],
  settle: ({ report }) => ({
    row(row) {
      const provider = String(row.provider);
      // A plug-in's provider that builds on OX's cache has the same state.
      const caches = MORE_CACHE_STATE.has(provider) || readJsonBlob(String(row.internalConfig ?? ''))?.caching;
      if (!caches) return row;
      report.add(isUnreadable(row.internalConfig) ? CACHE_KEPT : CACHE_RESET, 'calendar_account', {
        object: { noun: `${provider} calendar`, id: row.id },
      });
      return withoutCacheState(row, [...CACHE_STATE, ...(MORE_CACHE_STATE.get(provider) ?? [])]);
    },
  }),
});
