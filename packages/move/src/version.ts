import { createRequire } from 'node:module';

/** The version in the package's own package.json. */
export function toolVersion(): string {
  return (createRequire(import.meta.url)('#manifest') as { version: string }).version;
}
