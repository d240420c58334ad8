import { stringify } from 'csv-stringify/sync';
import type { Party, ReportCase } from '#archive';
import { inert } from '../io/inert-cell.js';
import type { FindingCase } from '../results.js';
import { findingOf } from './catalogue.js';

/** Without it Excel takes UTF-8 for the local code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Excel holds 32,767 characters in a cell. */
const LONGEST_CELL = 30_000;
const COLUMNS = ['user', 'impact', 'code', 'item', 'when', 'party', 'rights'];

function csv(rows: readonly (readonly string[])[]): string {
  const cell = (text: string) => inert(text.slice(0, LONGEST_CELL).replace(/[\p{Cc}\u2028\u2029]/gu, ' '));
  const cells = rows.map((row) => row.map(cell));
  return stringify(cells, { record_delimiter: 'windows', quoted_match: /[,;]/ });
}

/** How a to-do list starts. */
export const TODO_HEADER = BYTE_ORDER_MARK + csv([COLUMNS]);

/** What a case is about, without IDs where it can do without: a folder's or file's path, or an item's title. */
export function itemOf(found: ReportCase): string {
  const { subject, object = {}, party, table, count, detail } = found;
  const { noun, id, name, path } = object;
  if (table) return `${count ?? 1} × ${noun ?? 'row'} (${table})`;
  const unnamed = [noun, id].filter((part) => part !== undefined).join(' ');
  const titled = path && findingOf(found)?.confidential ? `${unnamed} in ${path.join('/')}` : path?.join('/');
  const what = titled || name || unnamed;
  if (what || detail) return what && detail && !path ? `${what} (${detail})` : what || (detail ?? '');
  if (party) return '';
  return count === undefined ? subject : `${count} in ${subject}, not listed one by one`;
}

/** People and rooms go by their address, and groups by their name. */
export function partyOf(party: Party | undefined): string {
  return party ? party.address || party.name || `${party.noun} ${party.id ?? ''}`.trim() : '';
}

/** One line of CSV for each case that is `lost` or `redo`. `user` is the login in the source, unless a case names a member. */
export function todoLines(user: string, cases: readonly FindingCase[]): string {
  const cellsOf = (found: FindingCase) => {
    const { impact, code, object, party, rights = [] } = found;
    return [found.login ?? user, impact, code, itemOf(found), object?.date ?? '', partyOf(party), rights.join(', ')];
  };
  return csv(cases.filter(({ impact }) => impact !== 'harmless').map(cellsOf));
}
