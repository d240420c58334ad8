import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';

/** A new, empty directory, removed at cleanup. */
export function tempDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'usercopy-test-'));
  onCleanup(() => rm(directory, { recursive: true, force: true }));
  return directory;
}

/** A path in a new directory, at which nothing exists yet. */
export function tempPath(name: string): string {
  return join(tempDirectory(), name);
}
