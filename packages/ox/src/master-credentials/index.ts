// Checks a login and password against those of OX's master administrator.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { clauseOf, codeOf, FailureError, UsageError } from '#errors';
import { isSwitchedOn, lowersNewLogins } from '../config/admin-switches.js';
import { DEFAULT_OX_CONFIG } from '../config/index.js';
import { type MasterEntry, parseMpasswd } from './mpasswd.js';
import { passwordMatches, sameText } from './password-hash.js';

export interface Credentials {
  readonly login?: string | undefined;
  readonly password?: string | undefined;
}

/** Reads `mpasswd` in OX's configuration directory. */
export async function readMasterEntry(directory = DEFAULT_OX_CONFIG): Promise<MasterEntry> {
  const path = join(directory, 'mpasswd');
  const bytes = await readFile(path).catch((cause: unknown) => {
    if (codeOf(cause) === 'ENOENT') {
      const next = "Name OX's configuration directory with --ox-config, or write the file with OX's generatempasswd.";
      throw new UsageError('no-mpasswd', `${path} does not exist, so no master login can succeed. ${next}`);
    }
    const next = 'Run usercopy as a user who may read it, such as open-xchange.';
    throw new FailureError('unreadable-mpasswd', `Cannot read ${path}: ${clauseOf(cause)}. ${next}`, { cause });
  });
  return parseMpasswd(bytes, path);
}

/** Does the same work for a wrong login as for a wrong password, so that the time tells neither. */
export async function isMaster({ login, password }: Credentials, directory = DEFAULT_OX_CONFIG): Promise<boolean> {
  const entry = await readMasterEntry(directory);
  const lowerCase = await lowersNewLogins(directory);
  const fold = (text: string) => (lowerCase ? text.toLowerCase() : text);
  const loginMatches = sameText(fold(login ?? ''), fold(entry.login));
  return (await passwordMatches(entry, password ?? '')) && loginMatches && password !== undefined;
}

export function isMasterAuthenticationDisabled(directory = DEFAULT_OX_CONFIG): Promise<boolean> {
  return isSwitchedOn(directory, 'AdminDaemon.properties', 'MASTER_AUTHENTICATION_DISABLED');
}
export { decodeText } from './decode-text.js';
