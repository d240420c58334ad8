import { readConfigDirectory } from './config-directory.js';
import { parseJavaProperties } from './java-properties.js';

/** The settings of OX's provisioning are read file by file: groups and resources have keys of the same names. */
export async function isSwitchedOn(directory: string, fileName: string, key: string): Promise<boolean> {
  const file = (await readConfigDirectory(directory)).file(fileName);
  const value = file && parseJavaProperties(file.text)?.get(key);
  return value?.trim().toLowerCase() === 'true';
}

export function lowersNewLogins(directory: string): Promise<boolean> {
  return isSwitchedOn(directory, 'AdminUser.properties', 'AUTO_TO_LOWERCASE_UID');
}
