import { randomBytes, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { JOURNAL_FORMAT, JOURNAL_VERSION, type Journal, type JournalStore } from '../cleanup/journal-format.js';
import { identityOf } from '../coordination/identity.js';
import type { NumberedPlan } from './plan.js';

/** Names the import, and every file that it is going to write. */
export async function newJournal({ context, checked, arrival, destinations }: NumberedPlan): Promise<Journal> {
  const stores: JournalStore[] = [];
  for (const { store, filestore, blobs } of destinations) {
    const { uri, name } = store;
    stores.push({ uri, name, resolved: filestore.name, existed: await filestore.exists(), files: [...blobs.ranges()] });
  }
  const personal = destinations.find(({ isNew }) => isNew);
  return {
    format: JOURNAL_FORMAT,
    version: JOURNAL_VERSION,
    importId: randomUUID(),
    archiveId: checked.archive.manifest.archiveId,
    startedAt: new Date().toISOString(),
    host: hostname(),
    pid: process.pid,
    installation: await identityOf(context),
    contextId: context.id,
    users: [{ userId: arrival.userId, login: arrival.to.login, personalFilestoreId: personal?.store.filestoreId }],
    seed: randomBytes(16).toString('hex'),
    stores,
  };
}
