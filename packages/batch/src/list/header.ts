import { parse } from 'csv-parse/sync';
import { UsageError } from '#errors';

/** A row's fields, and what a list calls them. */
export const COLUMNS = {
  user: 'user',
  fromContext: 'from_context',
  toContext: 'to_context',
  login: 'login',
  email: 'email',
  displayName: 'display_name',
} as const;

export type Field = keyof typeof COLUMNS;

export const REQUIRED: readonly Field[] = ['user', 'fromContext', 'toContext'];

const DELIMITERS = [',', ';', '\t', '|'];

export interface Header {
  readonly delimiter: string;
  /** Its line, and where in the text the next one starts. */
  readonly line: number;
  readonly end: number;
  /** By position. Undefined for a column that means nothing here. */
  readonly fields: readonly (Field | undefined)[];
  readonly ignored: readonly string[];
}

/** `From Context`, `from-context` and `FROM_CONTEXT` are the same. */
export function fieldNamed(name: string): Field | undefined {
  const letters = name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  return (Object.keys(COLUMNS) as Field[]).find((field) => field.toLowerCase() === letters);
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** The header is the first line that names the required columns. Whatever is above it is a title. */
export function findHeader(path: string, start: string): Header {
  const declared = /^"?sep=(.)"?\s*$/im.exec(start.split(/[\r\n]/, 1)[0] ?? '')?.[1];
  let nearest = { line: 0, lacking: REQUIRED };
  let line = 0;
  for (const { 0: whole, 1: text = '', index } of start.matchAll(/([^\r\n]*)(?:\r*\n|\r|$)/g)) {
    line++;
    if (!/user|context/i.test(text)) continue;
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const cells = cellsOf(text, delimiter).map((cell) => cell.trim());
      const names = cells.slice(0, cells.findLastIndex((cell) => cell !== '') + 1);
      const fields = names.map(fieldNamed);
      const lacking = REQUIRED.filter((field) => !fields.includes(field));
      if (lacking.length < nearest.lacking.length) nearest = { line, lacking };
      if (lacking.length > 0) continue;
      const twice = fields.find((field, at) => field && fields.indexOf(field) !== at);
      if (twice) {
        throw new UsageError('list-unreadable', `The list ${path} has the column ${COLUMNS[twice]} twice. Remove one.`);
      }
      const ignored = names.filter((name, at) => name !== '' && !fields[at]);
      return { delimiter, line, end: index + whole.length, fields, ignored };
    }
  }
  const lacking = nearest.lacking.map((field) => COLUMNS[field]).join(' and ');
  const cause = nearest.line > 0 ? `lacks ${lacking} in its header (line ${nearest.line})` : 'has no header';
  const next = 'It needs the columns user, from_context and to_context, separated by commas, semicolons or tabs.';
  throw new UsageError('list-unreadable', `The list ${path} ${cause}. ${next}`);
}
