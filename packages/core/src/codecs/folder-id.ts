import type { Fact } from '../declare/facts.js';
import { parseId } from '../declare/id-set.js';
import type { IdSpace } from '../declare/id-space.js';
import type { References } from '../declare/role.js';
import { isSystemFolder } from '../kinds/folders/constants.js';
import { INTERNAL_CALENDAR, ids } from '../kinds/ids.js';

/** The mail accounts whose folders are named after those of other accounts. */
export const unifiedMailAccounts: Fact<Set<number>> = () => new Set();

const INTERNAL_ADDRESS_BOOK = '0';

/** Maps an ID that is written in decimal. */
export function mapDecimal(space: IdSpace, text: string | undefined, references: References): string | undefined {
  const id = parseId(text);
  return id === undefined ? undefined : references.id(space, id)?.toString();
}

function mapFolderNumber(text: string, references: References): string | undefined {
  const id = parseId(text);
  return id !== undefined && isSystemFolder(id) ? text : mapDecimal(ids.folder, text, references);
}

function mapMailFolder(account: string, path: string, references: References): string | undefined {
  const mapped = mapDecimal(ids.mailAccount, account, references);
  if (mapped === undefined) return undefined;
  // In any other account, `default3` can be the name of a real folder.
  const unified = references.facts.get(unifiedMailAccounts).has(Number(account));
  const [, head, inner, tail] = (unified && /^(\/[^/]+\/default)(\d+)(\/.*)?$/s.exec(path)) || [];
  if (inner === undefined) return `default${mapped}${path}`;
  const mappedInner = mapDecimal(ids.mailAccount, inner, references);
  return mappedInner && `default${mapped}${head}${mappedInner}${tail ?? ''}`;
}

/**
 * Maps a folder ID as OX's API spells it: `31`, `cal://0/31`, `cal://5/0`, `con://0/32` or `default3/INBOX`.
 * Any other form stays. Undefined means that the folder or account is not in the archive.
 */
export function mapFolderId(text: string, references: References): string | undefined {
  if (/^\d+$/.test(text)) return mapFolderNumber(text, references);

  const [, mailAccount, path] = /^default(\d+)(\W.*)?$/s.exec(text) ?? [];
  if (mailAccount !== undefined) return mapMailFolder(mailAccount, path ?? '', references);

  const [, scheme, account, folder = ''] = /^(cal|con):\/\/(\d+)\/(.*)$/s.exec(text) ?? [];
  if (account === undefined) return text;
  if (account === (scheme === 'cal' ? String(INTERNAL_CALENDAR) : INTERNAL_ADDRESS_BOOK)) {
    const mapped = /^\d+$/.test(folder) ? mapFolderNumber(folder, references) : folder;
    return mapped === undefined ? undefined : `${scheme}://${account}/${mapped}`;
  }
  const mapped = scheme === 'cal' ? mapDecimal(ids.calendarAccount, account, references) : undefined;
  return mapped && `cal://${mapped}/${folder}`;
}
