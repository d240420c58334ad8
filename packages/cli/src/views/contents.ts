import type { KindSummary } from '#move';
import { formatBytes, formatCount } from '../output/format.js';
import type { Flow } from '../output/line.js';

/** What people count, and the table that has one row for each. */
const ITEMS = [
  ['contact', 'contacts', 'prg_contacts'],
  ['event', 'calendar', 'calendar_event'],
  ['task', 'tasks', 'task'],
  ['file', 'drive', 'infostore'],
  ['folder', 'folders', 'oxfolder_tree'],
] as const;

/** Such as `6 contacts · 12 events · 3 tasks · 9 files (1.2 KiB) · 18 folders`, for the kinds that are there. */
export function contentsLine(kinds: readonly KindSummary[]): Flow {
  const named = (name: string) => kinds.find(({ kind }) => kind === name);
  const sized = (count: string, bytes: number) => (bytes > 0 ? `${count} (${formatBytes(bytes)})` : count);
  const counts = ITEMS.flatMap(([noun, name, table]) => {
    const kind = named(name);
    return kind ? sized(formatCount(kind.tables[table] ?? 0, noun), noun === 'file' ? kind.fileBytes : 0) : [];
  });
  const { rows = 0, fileBytes = 0 } = named('attachments') ?? {};
  const attachments = rows > 0 ? [sized(formatCount(rows, 'attachment'), fileBytes)] : [];
  return { lead: '  ', form: 'list', text: [...counts, ...attachments] };
}

/** Such as `target.example (42) on db2`. */
export function placeOf(contextName: string | undefined, contextId: number, host?: string): string {
  const hasName = contextName && contextName !== String(contextId);
  return `${hasName ? `${contextName} (${contextId})` : `context ${contextId}`}${host ? ` on ${host}` : ''}`;
}
