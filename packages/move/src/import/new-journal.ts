import { randomBytes, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Arrival } from '#model';
import { IdSet } from '#model';
import { JOURNAL_FORMAT, JOURNAL_VERSION, type Journal, type JournalStore } from '../cleanup/journal-format.js';
import { identityOf } from '../coordination/identity.js';
import type { PlacedPlan } from './plan.js';
import { isToWrite } from './write-files.js';

/** Names the import, and every file that it is going to write. */
export async function newJournal(plan: PlacedPlan): Promise<Journal> {
  const { context, checked, arrival, destinations, waiting } = plan;
  const stores: JournalStore[] = [];
  for (const { store, filestore, blobs } of destinations) {
    const { uri, name } = store;
    const files = [...new IdSet(blobs.values.filter((blob) => isToWrite(plan, blob))).ranges()];
    stores.push({ uri, name, resolved: filestore.name, existed: await filestore.exists(), files });
  }
  const newStores = new Map(
    destinations.filter(({ isNew }) => isNew).map(({ store }) => [store.owner, store.filestoreId]),
  );
  const userOf = ({ userId, sourceId, to, team }: Arrival) => ({
    ...(team.all.length > 1 && { sourceId }),
    userId,
    login: to.login,
    personalFilestoreId: newStores.get(userId),
  });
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
    ...((plan.ahead || waiting.exist) && { ahead: waiting.key }),
    users: [userOf(arrival), ...arrival.team.all.slice(1).map(userOf)],
    seed: randomBytes(16).toString('hex'),
    stores,
  };
}
