import { createHash } from 'node:crypto';
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { type CopyOptions, copyUser } from '#api';
import { addSmallUser, type Site, type SmallWorld } from '../safety/site.js';
import { addDriveFile, type UserOptions } from '../support/index.js';

const LARGE = Buffer.alloc(300_000, 'large').toString();
/** What the user has before `work`, and after it. */
export const FIRST_FILES = ['Tickets', 'first', 'second', LARGE, 'a log', 'old text', 'to delete', 'twin', 'twin'];
export const LAST_FILES = ['Tickets', 'first', 'second', LARGE, 'a log, longer', 'new text', 'added', 'twin', 'twin'];
export const KEPT = { files: 6, bytes: 300_026 };

let users = 0;

/** A new user in the world's source, a new target, and the means to change the user's files as OX would. */
export async function workingUser(world: SmallWorld, filestore?: UserOptions['filestore']) {
  const { installation, source } = world;
  const login = `worker${++users}`;
  const user = await addSmallUser(source.context, { login, filestore });
  const add = (name: string, ...versions: string[]) => addDriveFile(source.context, user, { name, versions });
  const [log, text, doomed] = [
    await add('log', 'a log'),
    await add('text', 'old text'),
    await add('doomed', 'to delete'),
  ];
  await add('twins', 'twin', 'twin');
  const target = await world.newTarget();

  const version = 'cid = 1 AND infostore_id = ? AND version_number = 1';
  const pathOf = async (id: number) => {
    const [row] = await installation.values(`SELECT file_store_location FROM infostore_document WHERE ${version}`, [
      id,
    ]);
    return join(user.store.directory, String(row?.[0]));
  };
  const rewrite = async (id: number, write: (path: string) => void) => {
    const path = await pathOf(id);
    write(path);
    const md5 = createHash('md5').update(readFileSync(path)).digest('hex');
    await installation.sql(`UPDATE infostore_document SET file_size = ?, file_md5sum = ? WHERE ${version}`, [
      statSync(path).size,
      md5,
      id,
    ]);
  };
  return {
    login,
    user,
    source,
    target,
    /** Adds a file, appends to one, replaces one in its place with as many bytes, and deletes one. */
    async work(): Promise<void> {
      await add('added', 'added');
      await rewrite(log, (path) => appendFileSync(path, ', longer'));
      await rewrite(text, (path) => writeFileSync(path, 'new text'));
      rmSync(await pathOf(doomed));
      await installation.sql('DELETE FROM infostore_document WHERE cid = 1 AND infostore_id = ?', [doomed]);
      await installation.sql('DELETE FROM infostore WHERE cid = 1 AND id = ?', [doomed]);
    },
    copy: (options: Partial<CopyOptions> = {}) =>
      copyUser({
        ...source.via(),
        fromContext: 1,
        toContext: target.id,
        user: login,
        stateDir: target.stateDir,
        ...options,
      }),
  };
}

export function contentsIn(target: Site): string[] {
  return target
    .storedFiles()
    .map((path) => readFileSync(path, 'utf8'))
    .sort();
}

export function pathWith(target: Site, content: string): string {
  return target.storedFiles().find((path) => readFileSync(path, 'utf8') === content) as string;
}

/** The target has exactly the files that the user has after `work`, the right usage, and no trace of the move. */
export async function expectArrived({ source, target, login }: Awaited<ReturnType<typeof workingUser>>): Promise<void> {
  expect(contentsIn(target)).toEqual(LAST_FILES.toSorted());
  await target.expectComplete(await source.export(login), login);
}
