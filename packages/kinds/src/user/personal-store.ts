import type { Lapse, Target } from '#model';
import { storageUsed } from '#ox';
import { accountRow, hasPersonalStore } from './account.js';
import { UNIFIED_QUOTA_PROPERTY } from './admission.js';
import { STORE_PLACED, UNIFIED_TARGET } from './findings.js';

export async function reportPersonalStore({ context, arrival, report }: Target): Promise<void> {
  if (!hasPersonalStore(arrival.facts.get(accountRow).row)) return;
  report.add(STORE_PLACED, 'user', { object: { noun: 'filestore', id: arrival.filestoreId } });
  const unified = await context.property(UNIFIED_QUOTA_PROPERTY, arrival.userId);
  if (unified?.toLowerCase() === 'true') report.add(UNIFIED_TARGET, 'user');
}

export async function auditPersonalStore({ context, arrival }: Target): Promise<Lapse[]> {
  if (!hasPersonalStore(arrival.facts.get(accountRow).row)) return [];
  const item = 'personal filestore';
  const lapses: Lapse[] = [];
  if ((await context.configdb.personalFilestoreOf(context.id, arrival.userId)) !== arrival.filestoreId) {
    const message = `filestore2user does not name filestore ${arrival.filestoreId}; after an interrupted import, run "usercopy cleanup"`;
    lapses.push({ table: 'filestore2user', item, message });
  }
  if ((await storageUsed(context, arrival.userId)) === undefined) {
    lapses.push({ table: 'filestore_usage', item, message: 'the personal filestore has no usage counter' });
  }
  return lapses;
}
