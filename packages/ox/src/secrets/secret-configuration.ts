import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, UsageError } from '#errors';
import { type ConfigDirectory, readConfigDirectory } from '../config/config-directory.js';
import { DEFAULT_OX_CONFIG } from '../config/index.js';
import { javaTrim } from '../config/java-properties.js';
import type { InstallationOptions } from '../installation-options.js';
import { SecretTemplate } from './secret-template.js';

/** The secrets that an installation tries, the one that it encrypts with first. Absent where they are not known. */
export interface SecretConfiguration {
  readonly user?: readonly SecretTemplate[] | undefined;
  /** For the passwords of secondary mail accounts. */
  readonly server?: readonly SecretTemplate[] | undefined;
}

const SECRET_FILE = 'secret.properties';
const LIST_FILE = 'secrets';
const DEFAULT_TEMPLATE = '<password>';
const DEFAULT_RANDOM = 'unknown';

const unquoted = (text: string) => text.replace(/^"|"$/g, '');

/** OX fills such a token from its own environment, which this process does not have. */
const isUnfilled = (text: string) => /\{\{[^}]*\}\}/.test(text);

/** OX has a default for a missing list, but the file is likelier to be missing from a copy of the directory. */
async function listedPatterns(directory: string): Promise<string[]> {
  const path = join(directory, LIST_FILE);
  const text = await readFile(path, 'utf8').catch((cause) => {
    if (codeOf(cause) === 'ENOENT') return '';
    const message = `Cannot read ${path} in OX's configuration (${codeOf(cause)}). Run usercopy as OX's user or as root.`;
    throw new UsageError('ox-config-unreadable', message, { cause });
  });
  // A copy that an editor has saved as UTF-16 is not what OX reads.
  if (text.includes('\0')) return [];
  const lines = text.split(/\r\n?|\n/).map(javaTrim);
  return lines.filter((line) => line !== '' && !line.startsWith('#')).map(unquoted);
}

async function userTemplates(directory: string, { properties, file }: ConfigDirectory) {
  const configured = properties.get('com.openexchange.secret.secretSource');
  const path = file(SECRET_FILE)?.path;
  if (configured === undefined && path === undefined) return undefined;
  const pattern = unquoted(configured || DEFAULT_TEMPLATE);
  const random = properties.get('com.openexchange.secret.secretRandom') ?? DEFAULT_RANDOM;
  const patterns = pattern === '<list>' ? await listedPatterns(path ? dirname(path) : directory) : [pattern];
  const isKnown = (line: string) => !isUnfilled(line) && !(line.includes('random') && isUnfilled(random));
  if (patterns.length === 0 || !patterns.every(isKnown)) return undefined;
  return patterns.map((line) => SecretTemplate.parse(line, random)).reverse();
}

export async function readSecretConfiguration(directory: string): Promise<SecretConfiguration> {
  const files = await readConfigDirectory(directory);
  const key = files.properties.get('com.openexchange.sessiond.encryptionKey');
  return {
    user: await userTemplates(directory, files),
    server: key && !isUnfilled(key) ? [SecretTemplate.literal(key)] : undefined,
  };
}

/** An installation that is named by its configdb alone need not be the one whose configuration this host has. */
export async function secretConfigurationOf({
  oxConfig,
  configdb,
}: InstallationOptions = {}): Promise<SecretConfiguration> {
  return oxConfig === undefined && configdb !== undefined ? {} : readSecretConfiguration(oxConfig ?? DEFAULT_OX_CONFIG);
}
