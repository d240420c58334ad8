import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { getAsset, isSea } from 'node:sea';

/** A file that `npm run package` has put into the executable. Undefined when Node itself runs the program. */
export function embeddedText(name: string): string | undefined {
  return isSea() ? getAsset(name, 'utf8') : undefined;
}

/**
 * Reads `new URL('./NAME', import.meta.url)`. The bundle and the executable have no folders, so NAME must be unique,
 * and scripts/bundle-command.js must list the file.
 */
export function readOwnFile(url: URL): string {
  return embeddedText(basename(url.pathname)) ?? readFileSync(url, 'utf8');
}
