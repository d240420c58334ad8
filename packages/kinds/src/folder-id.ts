import type { Fact, IdSpace, References } from '#model';
import { parseId } from '#model';
import { accountIds } from './external-accounts/ids.js';
import { isSystemFolder } from './folders/constants.js';
import { ids } from './ids.js';

/** The mail accounts whose folders are named after those of other accounts. */
export const unifiedMailAccounts: Fact<Set<number>> = () => new Set();

/** The groupware calendar and address book, and storage that the server offers to everyone, such as mail attachments. */
const BUILT_IN_ACCOUNT = '0';

/** Such as `/INBOX/default3/INBOX`, with whatever separator the installation has. */
const UNIFIED_PATH = /^((\W)(?:(?!\2).)+\2default)(\d+)(\2.*)?$/s;

/** Maps an ID that is written in decimal. */
export function mapDecimal(space: IdSpace, text: string | undefined, references: References): string | undefined {
  const id = parseId(text);
  return id === undefined ? undefined : references.id(space, id)?.toString();
}

function mapFolderNumber(text: string, references: References): string | undefined {
  const id = parseId(text);
  return id !== undefined && isSystemFolder(id) ? text : mapDecimal(ids.folder, text, references);
}

/** Maps `u:5`, if that user is a teammate. */
export function mapTeammateNode(text: string, references: References): string | undefined {
  const id = parseId(text.slice('u:'.length));
  const mapped = id === references.source.userId ? undefined : references.member(id);
  return mapped === undefined ? undefined : `u:${mapped}`;
}

function mapMailFolder(account: string, path: string, references: References): string | undefined {
  const mapped = mapDecimal(ids.mailAccount, account, references);
  if (mapped === undefined) return undefined;
  // In any other account, `default3` can be the name of a real folder.
  const unified = references.facts.get(unifiedMailAccounts).has(Number(account));
  const [, head, , inner, tail] = (unified && UNIFIED_PATH.exec(path)) || [];
  if (inner === undefined) return `default${mapped}${path}`;
  const mappedInner = mapDecimal(ids.mailAccount, inner, references);
  return mappedInner && `default${mapped}${head}${mappedInner}${tail ?? ''}`;
}

function mapAccountFolder(service: string, account: string, path: string, references: References): string | undefined {
  if (account === BUILT_IN_ACCOUNT) {
    const number = (service === 'cal' || service === 'con') && /^\/(\d+)$/.exec(path)?.[1];
    const mapped = number ? mapFolderNumber(number, references) : path.slice(1);
    return mapped === undefined ? undefined : `${service}://${account}${path.slice(0, 1)}${mapped}`;
  }
  // No kind carries further contact accounts.
  if (service === 'con') return undefined;
  const external = service.includes('.messaging.') ? accountIds.messagingAccount : accountIds.fileAccount;
  const mapped = mapDecimal(service === 'cal' ? ids.calendarAccount : external, account, references);
  return mapped && `${service}://${mapped}${path}`;
}

/**
 * Maps a folder ID as OX's API spells it: `31`, `cal://0/31`, `cal://5/0`, `con://0/32`, `default3/INBOX` or
 * `dropbox://4/Photos`. Any other form stays. Undefined means that the folder or account is not in the archive.
 */
export function mapFolderId(text: string, references: References): string | undefined {
  if (/^\d+$/.test(text)) return mapFolderNumber(text, references);

  // The node that holds what one colleague shares.
  if (/^u:\d+$/.test(text)) return mapTeammateNode(text, references);

  const [, mailAccount, mailPath] = /^default(\d+)(\W.*)?$/s.exec(text) ?? [];
  if (mailAccount !== undefined) return mapMailFolder(mailAccount, mailPath ?? '', references);

  const [, service = '', account, path = ''] = /^([\w.-]+):\/\/(\d+)(\/.*)?$/s.exec(text) ?? [];
  return account === undefined ? text : mapAccountFolder(service, account, path, references);
}

/** Maps a file ID as OX's API spells it: `31/456`, a bare `456`, or `dropbox://4/Photos/cat.jpg`. */
export function mapFileId(text: string, references: References): string | undefined {
  const [, folder, document] = /^(?:(\d+)\/)?(\d+)$/.exec(text) ?? [];
  if (document === undefined) return mapFolderId(text, references);
  const mapped = mapDecimal(ids.document, document, references);
  if (folder === undefined || mapped === undefined) return mapped;
  const mappedFolder = mapFolderNumber(folder, references);
  return mappedFolder && `${mappedFolder}/${mapped}`;
}
