import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { noise } from '../../packages/filestore/test/contract.js';
import { addDriveFile, debianCommand, emptyInstallation, type Installation, tempPath } from '../support/index.js';

/** Larger than a pipe's buffer, than a chunk of age, and than a part of an S3 upload. */
const FILM = noise(6 << 20);

/** Anna and her film are in context 1. Context 2 is the target. */
export async function smallInstallation(): Promise<Installation> {
  const installation = await emptyInstallation();
  const source = await installation.addContext({ id: 1 });
  await addDriveFile(source, await source.addUser({ login: 'anna' }), { name: 'film.bin', versions: [FILM] });
  await installation.addContext({ id: 2 });
  return installation;
}

export const exporting = (output: string) => ['export', '--context', 1, '--user', 'anna', '--output', output];
export const importing = (archive: string) => ['import', archive, '--context', 2];

export async function filmArrived(installation: Installation): Promise<boolean> {
  const query = 'SELECT file_store_location FROM infostore_document WHERE cid = 2 AND version_number = 1';
  const [location] = await installation.values(query);
  return location !== undefined && installation.context(2).store.read(String(location)).equals(FILM);
}

export async function age(command: 'age' | 'age-keygen', ...args: string[]): Promise<void> {
  const { path, env } = await debianCommand(command, ['age']);
  execFileSync(path, args, { env, stdio: 'pipe' });
}

export async function newKey(): Promise<{ file: string; recipient: string }> {
  const file = tempPath('key.txt');
  await age('age-keygen', '--output', file);
  return { file, recipient: /age1\w+/.exec(readFileSync(file, 'utf8'))?.[0] ?? '' };
}
