import type { ArchiveSummary, FolderSummary } from '#move';
import type { Item } from '#view';
import { formatBytes, formatCount, formatNumber } from '../output/format.js';

/** No archive can make the output grow with the square of its size. */
const DEEPEST_PATH = 32;

/** Returns a function that gives a folder's path, such as `My files/Projects`, or `ada/My files` in a team. */
export function folderPaths(folders: readonly FolderSummary[]): (id: number | undefined) => string | undefined {
  const byId = new Map(folders.map((folder) => [folder.id, folder]));
  return (id) => {
    const names: string[] = [];
    let folder = id === undefined ? undefined : byId.get(id);
    const owner = folder?.owner ?? [];
    for (; folder && names.length < DEEPEST_PATH; folder = byId.get(folder.parent)) names.unshift(folder.name);
    return names.length === 0 ? undefined : [owner, folder ? '…' : [], names].flat().join('/');
  };
}

/** Whose archive it is, in a few words. */
export function titleOf({ source, users }: Pick<ArchiveSummary, 'source' | 'users'>, name = source.login): string {
  return users ? `${name} and ${formatCount(users.length - 1, 'other member')}` : name;
}

export function plural(noun: string): string {
  if (/(?:ss|as)$/.test(noun)) return noun.endsWith('access') ? noun : `${noun}es`;
  return noun.endsWith('s') ? noun : `${noun.replace(/(?<=[^aeiou])y$/, 'ie')}s`;
}

/** Such as `2 attendees: ann@example.com, bob@example.com`. The one version that every file has goes without saying. */
export function itemRemarks({ details, parts }: Item): string[] {
  const telling = parts.filter(({ noun, count }) => noun !== 'version' || count > 1);
  const counted = telling.map(({ noun, count, names }) => {
    const amount = `${formatNumber(count)} ${count === 1 ? noun : plural(noun)}`;
    return names.length === 0 ? amount : `${amount}: ${names.join(', ')}`;
  });
  return [...details, ...counted];
}

/** The widths are fixed, because lines are printed before the last item is known. */
function line(noun: string, id: string, date: string, size: string, name: string): string {
  return `${id.padStart(8)}  ${date.padEnd(16)} ${size.padStart(10)}  ${noun.padEnd(10)}  ${name}`.trimEnd();
}

export const ITEM_HEADING = line('Type', 'ID', 'Date (UTC)', 'Size', 'Name');

export function itemLine(item: Item, path: string | undefined): string {
  const remarks = itemRemarks(item);
  const name = `${path === undefined ? '' : `${path}/`}${item.name}`;
  const size = item.bytes === undefined ? '' : formatBytes(item.bytes);
  const text = remarks.length === 0 ? name : `${name}  (${remarks.join('; ')})`.trimStart();
  return line(item.noun, String(item.id ?? ''), item.date ?? '', size, text);
}
