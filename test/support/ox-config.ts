import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Installation } from '../../samples/builder/installation.js';
import { tempDirectory } from './temp-directory.js';

/** A copy of an installation's configuration directory, with some files added or replaced. */
export function oxConfigWith(installation: Installation, files: Readonly<Record<string, string>>): string {
  const directory = tempDirectory();
  cpSync(installation.oxConfig, directory, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
  return directory;
}
