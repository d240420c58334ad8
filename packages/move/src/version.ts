import { createRequire } from 'node:module';
import { embeddedText } from '#runtime';

/** The version in the package's own package.json. */
export function toolVersion(): string {
  const embedded = embeddedText('package.json');
  const manifest: { version: string } = embedded ? JSON.parse(embedded) : createRequire(import.meta.url)('#manifest');
  return manifest.version;
}
