import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, vi } from 'vitest';
import {
  addDriveFile,
  emptyInstallation,
  fileHashes,
  holdImports,
  holdLocks,
  runCli,
  startCli,
  tempDirectory,
} from '../support/index.js';

export const HEADER = 'user,from_context,to_context,login,email,display_name';

export function numbered(count) {
  return Array.from({ length: count }, (_, index) => `user${String(index + 1).padStart(3, '0')}`);
}

export function eventually(check, timeout = 150_000) {
  return vi.waitFor(check, { timeout, interval: 100 });
}

/**
 * Context 1 of one installation with these users, each with a Drive file of 10 bytes, and the empty contexts 2 and 3
 * of another. The list names them all, for context 2. `petra` has a personal filestore.
 */
export async function migration(logins, { quota } = {}) {
  const source = await emptyInstallation();
  const target = await emptyInstallation();
  const from = await source.addContext({ id: 1 });
  await target.addContext({ id: 2, quota });
  await target.addContext({ id: 3 });
  for (const login of logins) {
    const user = await from.addUser({ login, filestore: login === 'petra' ? 'personal' : undefined });
    await addDriveFile(from, user, { name: 'name.txt', versions: [login.padEnd(10, '.')] });
  }
  const directory = tempDirectory();
  const stateDir = tempDirectory();
  const list = join(directory, 'users.csv');
  const resultFile = join(directory, 'users.result.csv');
  const writeList = (...rows) => writeFileSync(list, [HEADER, ...rows, ''].join('\n'));
  writeList(...logins.map((login) => `${login},1,2`));

  const start = (args, { to = target, on = source } = {}) =>
    startCli([...args, '--to-ox-config', to.oxConfig], { on, stateDir });
  const results = () => parse(readFileSync(resultFile), { bom: true, columns: true });
  const arrivals = async () =>
    (await target.values("SELECT uid FROM login2user WHERE uid <> 'oxadmin' ORDER BY uid")).flat();
  return {
    ...{ source, target, directory, stateDir, list, resultFile, writeList, start, results, arrivals },
    batch: (...flags) => runCli(['batch', list, ...flags, '--to-ox-config', target.oxConfig], { on: source, stateDir }),
    outcomes: () => results().map(({ user, status, error }) => `${user} ${status} ${error}`.trim()),
    storedFiles: () => Object.keys(fileHashes(target.filestore)),

    /** These users and no others, one file each with its own content, no other file, and counters that agree. */
    async expectExactlyOnce(expected = logins) {
      expect(await arrivals()).toEqual(expected.toSorted());
      const files = await target.values(
        `SELECT l.uid, d.cid, COALESCE(u.filestore_name, CONCAT(d.cid, '_ctx_store')), d.file_store_location
         FROM infostore_document d JOIN user u ON u.cid = d.cid AND u.id = d.created_by
         JOIN login2user l ON l.cid = u.cid AND l.id = u.id WHERE d.version_number = 1 ORDER BY l.uid`,
      );
      const paths = files.map(([, , store, location]) => `${store}/${location}`);
      expect(Object.keys(fileHashes(target.filestore)).sort()).toEqual(paths.toSorted());
      expect(paths.map((path) => readFileSync(join(target.filestore, path), 'utf8'))).toEqual(
        expected.toSorted().map((login) => login.padEnd(10, '.')),
      );
      const [totals] = await target.values('SELECT (SELECT SUM(used) FROM filestore_usage), COUNT(*) - 2 FROM user');
      expect(totals.map(Number)).toEqual([10 * expected.length, expected.length]);
    },

    holdBeforeCommit: () => holdImports(target, 2),
    /** Holds the import of a user with a personal filestore just after its commit. */
    holdAfterCommit: () => holdLocks(target, `LOCK TABLES ${target.configdb}.filestore2user READ`),
  };
}

export async function kill({ child, result }) {
  child.kill('SIGKILL');
  expect((await result).signal).toBe('SIGKILL');
}

/** Removes the account and frees its names. */
export async function deleteUser(installation, cid, login) {
  const [[id]] = await installation.values('SELECT id FROM login2user WHERE cid = ? AND uid = ?', [cid, login]);
  const owners = { login2user: 'id', user: 'id', user_alias: 'user', prg_contacts: 'userid' };
  await installation.sql('SET foreign_key_checks = 0');
  for (const [table, column] of Object.entries(owners)) {
    await installation.sql('DELETE FROM ?? WHERE cid = ? AND ?? = ?', [table, cid, column, id]);
  }
  await installation.sql('SET foreign_key_checks = 1');
}
