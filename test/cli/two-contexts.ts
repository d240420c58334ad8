import { vi } from 'vitest';
import {
  addDriveFile,
  addFolder,
  emptyInstallation,
  fileHashes,
  holdImports,
  type Installation,
  MODULE,
  onCleanup,
} from '../support/index.js';

/**
 * Context 1 has anna (user 3, with a file and a shared folder) and ben (4). Context 2 has carl (3) and another ben (4),
 * so that its next user is 5.
 */
export async function twoContexts({ quota = -1 } = {}) {
  const installation = await emptyInstallation();
  const source = await installation.addContext({ id: 1, name: 'old.example' });
  const anna = await source.addUser({ login: 'anna', displayName: 'Anna Example' });
  const ben = await source.addUser({ login: 'ben', displayName: 'Ben Old' });
  await addDriveFile(source, anna, { name: 'notes.txt', versions: ['eleven byte'] });
  const fuid = await addFolder(source, anna, { fname: 'Suppliers', parent: 1, module: MODULE.contacts });
  await source.insert('oxfolder_permissions', { fuid, permission_id: ben.id, fp: 2, orp: 4 });
  const target = await installation.addContext({ id: 2, name: 'new.example', quota });
  await target.addUser({ login: 'carl', displayName: 'Carl Example' });
  await target.addUser({ login: 'ben', displayName: 'Ben New' });
  return installation;
}

export async function loginsOf(installation: Installation, context: number) {
  return installation.values('SELECT id, uid FROM login2user WHERE cid = ? ORDER BY id', [context]);
}

/** Holds context 2's quota row, so that an import writes its files and then waits just before its commit. */
export async function stallImports(installation: Installation) {
  const release = await holdImports(installation, 2);
  const hasFile = () => Object.keys(fileHashes(installation.filestore)).some((path) => path.startsWith('2_ctx_store'));
  const waiting = `SELECT 1 FROM information_schema.processlist
    WHERE db = DATABASE() AND id <> CONNECTION_ID() AND info LIKE '%filestore_usage%'`;
  return {
    reached: () =>
      vi.waitUntil(async () => (await installation.sql(waiting)).length > 0 && hasFile(), {
        timeout: 120_000,
        interval: 100,
      }),
    release,
  };
}

/** Makes the database change a folder's name as it is written, so that a copy of anna does not verify. */
export async function spoilCopies(installation: Installation) {
  await installation.sql(`CREATE TRIGGER spoil BEFORE INSERT ON oxfolder_tree FOR EACH ROW
    SET NEW.fname = IF(NEW.fname = 'Suppliers', 'Spoiled', NEW.fname)`);
  onCleanup(() => installation.sql('DROP TRIGGER spoil'));
}

export function startSchemaUpdate(installation: Installation) {
  return installation.insert('updateTask', { cid: 0, taskName: 'LOCKED', successful: 1, lastModified: Date.now() });
}
