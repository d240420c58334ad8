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
  into: 'into',
} as const;

export type Field = keyof typeof COLUMNS;

export const REQUIRED: readonly Field[] = ['user', 'fromContext', 'toContext'];

/** The contexts of rows that name none. */
export type DefaultContexts = { readonly [field in 'fromContext' | 'toContext']?: string | undefined };

/** The further columns of `usercopy users --csv`. They describe a user, so ignoring them needs no note. */
const DESCRIPTIVE = 'userid address state enabled bytes contacts events tasks files movable obstacle'.split(' ');

const DELIMITERS = [',', ';', '\t', '|'];

export interface Header {
  readonly delimiter: string;
  /** Its line, and where in the text the next one starts. */
  readonly line: number;
  readonly end: number;
  /** By position. Undefined for a column that means nothing here. */
  readonly fields: readonly (Field | undefined)[];
  /** The names of the columns, by `lettersOf`. */
  readonly names: readonly string[];
  readonly ignored: readonly string[];
}

/** `From Context`, `from-context` and `FROM_CONTEXT` are the same. */
export function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** A list without the column `user` can name its users under `login`, as other tools do. */
function fieldsOf(names: readonly string[]): (Field | undefined)[] {
  const meant = names.includes('user') ? names : names.map((name) => (name === 'login' ? 'user' : name));
  return meant.map((name) => (Object.keys(COLUMNS) as Field[]).find((field) => field.toLowerCase() === name));
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** The readings of a line as a header. The delimiter that gives the most cells comes first. */
function readingsOf(text: string, delimiters: readonly string[]) {
  const readings = delimiters.map((delimiter) => ({ delimiter, cells: cellsOf(text, delimiter) }));
  return readings
    .sort((one, other) => other.cells.length - one.cells.length)
    .map(({ delimiter, cells: all }) => {
      const cells = all.slice(0, all.findLastIndex((cell) => cell.trim() !== '') + 1).map((cell) => cell.trim());
      const names = cells.map(lettersOf);
      return { delimiter, cells, names, fields: fieldsOf(names) };
    });
}

/** The header is the first line that names the required columns. Whatever is above it is a title. */
export function findHeader(path: string, start: string, defaults: DefaultContexts): Header {
  const required = REQUIRED.filter(
    (field) => field === 'user' || defaults[field as keyof DefaultContexts] === undefined,
  );
  const declared = /^"?sep=(.)"?\s*$/im.exec(start.split(/[\r\n]/, 1)[0] ?? '')?.[1];
  let nearest = { line: 0, lacking: required };
  let line = 0;
  for (const { 0: whole, 1: text = '', index } of start.matchAll(/([^\r\n]*)(?:\r*\n|\r|$)/g)) {
    line++;
    if (!/user|login|context/i.test(text)) continue;
    for (const { cells, ...reading } of readingsOf(text, declared ? [declared, ...DELIMITERS] : DELIMITERS)) {
      const { names, fields } = reading;
      const lacking = required.filter((field) => !fields.includes(field));
      if (lacking.length < nearest.lacking.length) nearest = { line, lacking };
      if (lacking.length > 0) continue;
      const twice = fields.find((field, at) => field && fields.indexOf(field) !== at);
      if (twice) {
        throw new UsageError('list-unreadable', `The list ${path} has the column ${COLUMNS[twice]} twice. Remove one.`);
      }
      const isInventory = names.includes('movable');
      const isKnown = (at: number) => fields[at] || (isInventory && DESCRIPTIVE.includes(names[at] ?? ''));
      const ignored = cells.filter((cell, at) => cell !== '' && !isKnown(at));
      return { ...reading, line, end: index + whole.length, ignored };
    }
  }
  const lacking = nearest.lacking.map((field) => COLUMNS[field]).join(' and ');
  const cause = nearest.line > 0 ? `lacks ${lacking} in its header (line ${nearest.line})` : 'has no header';
  const next =
    'It needs the columns user, from_context and to_context, separated by commas, semicolons or tabs. ' +
    '--from-context and --to-context can take the place of the last two.';
  throw new UsageError('list-unreadable', `The list ${path} ${cause}. ${next}`);
}
