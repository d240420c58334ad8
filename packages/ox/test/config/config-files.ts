import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempDirectory } from '../../../../test/support/temp-directory.js';
import { loadConfiguration } from '../../src/config/index.js';

export const CONFIGDB = `readUrl=jdbc:mysql://replica.example/configdb
readProperty.1=user=reader
writeUrl=jdbc:mysql://db.example/configdb
writeProperty.1=user=openexchange
writeProperty.2=password=hunter2
`;

export function directoryWith(files) {
  const directory = tempDirectory();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content);
  }
  return directory;
}

export function load(files = {}, options = {}) {
  return loadConfiguration({ oxConfig: directoryWith({ 'configdb.properties': CONFIGDB, ...files }), ...options });
}

/** What a call throws, at once or later. */
export async function errorOf(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
