import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { InstallationAccess } from './installation-access.js';

/** A context's or a user's directory in the installation's local filestore, with its usage counter. */
export class Store {
  readonly name: string;
  readonly directory: string;
  readonly #installation: InstallationAccess;
  readonly #usageKey: readonly number[];

  /** `owner` is 0 for the context's store. */
  constructor(installation: InstallationAccess, context: number, owner = 0) {
    this.name = owner === 0 ? `${context}_ctx_store` : `${context}_ctx_${owner}_user_store`;
    this.directory = join(installation.filestore, this.name);
    this.#installation = installation;
    this.#usageKey = [context, owner];
  }

  /** Stores a file, counts it, and returns its location. A location such as `00/00/1f` gives the legacy layout. */
  async put(content: Buffer | string, location = hashedLocation()): Promise<string> {
    const path = join(this.directory, location);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content, { flag: 'wx' });
    await this.#installation.write('UPDATE filestore_usage SET used = used + ? WHERE cid = ? AND user = ?', [
      Buffer.byteLength(content),
      ...this.#usageKey,
    ]);
    return location;
  }

  read(location: string): Buffer {
    return readFileSync(join(this.directory, location));
  }
}

export function hashedLocation(): string {
  return randomBytes(19)
    .toString('hex')
    .replace(/^(..)(..)(..)/, 'hashed/$1/$2/$3/');
}
