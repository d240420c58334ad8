import { UsageError } from '#errors';
import type { ConfigFile } from './config-directory.js';
import { type DatabaseUrl, parseJdbcUrl } from './database-url.js';
import type { DriverOptions } from './driver-options.js';
import { parseJavaProperties } from './java-properties.js';

export const CONFIGDB_FILE = 'configdb.properties';

/** The write connection, as a replica may lag. Unlike other properties, OX does not trim these values. */
export function parseConfigdbFile({ path, text }: ConfigFile): {
  readonly url: DatabaseUrl;
  readonly options: DriverOptions;
} {
  const invalid = (cause: string) =>
    new UsageError('invalid-ox-config', `${path} ${cause}. Correct it, or name the database with --configdb.`);
  if (text.includes('\0')) throw invalid('is not in UTF-8');
  // A byte-order mark hides the first line from OX, which cannot run without any of the lines that matter here.
  const properties = parseJavaProperties(text.replace(/^\uFEFF/, ''));
  if (!properties) throw invalid('has a \\u that is not followed by four hex digits');

  const options = new Map<string, string>();
  for (const [key, value] of properties) {
    const split = value.indexOf('=');
    if (key.startsWith('writeProperty.') && split >= 0) options.set(value.slice(0, split), value.slice(split + 1));
  }
  const writeUrl = properties.get('writeUrl');
  if (!writeUrl) throw invalid('has no writeUrl');
  if (/\{\{.*\}\}/.test(writeUrl)) throw invalid('has a {{token}} in writeUrl whose variable is not set here');
  const url = parseJdbcUrl(writeUrl);
  if (!url?.database) throw invalid('has a writeUrl that is not of the form jdbc:mysql://host:port/configdb');
  const user = options.get('user') ?? url.user;
  const password = options.get('password') ?? url.password;
  if (!user) throw invalid('names no user, as writeProperty.1=user=NAME would');
  if (`${user}${password}`.includes('\uFFFD'))
    throw invalid('has a user or password that is not in UTF-8, which is how OX reads the file');
  return { url: { ...url, user, password }, options };
}
