import { parse } from 'csv-parse/sync';
import { UsageError } from '#errors';

/** One sort of list of users: its columns, and which of them it cannot do without. */
export interface ListForm<Field extends string> {
  /** A row's fields, and what the list calls them. */
  readonly columns: Readonly<Record<Field | 'user', string>>;
  readonly required: readonly Field[];
  /** What the header must have, as a sentence. */
  readonly advice: string;
}

/** The values of rows that have none of their own. */
export type Defaults<Field extends string> = { readonly [field in Field]?: string | undefined };

/** The further columns of `usercopy users --csv`. They describe a user, so ignoring them needs no note. */
const DESCRIPTIVE =
  'userid address state enabled bytes contacts events tasks files movable obstacle team ties tieslost'.split(' ');

const DELIMITERS = [',', ';', '\t', '|'];

export interface Header<Field extends string> {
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
function fieldsOf<Field extends string>(names: readonly string[], { columns }: ListForm<Field>): (Field | undefined)[] {
  const meant = names.includes('user') ? names : names.map((name) => (name === 'login' ? 'user' : name));
  return meant.map((name) => (Object.keys(columns) as Field[]).find((field) => field.toLowerCase() === name));
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** The readings of a line as a header. The delimiter that gives the most cells comes first. */
function readingsOf<Field extends string>(text: string, delimiters: readonly string[], form: ListForm<Field>) {
  const readings = delimiters.map((delimiter) => ({ delimiter, cells: cellsOf(text, delimiter) }));
  return readings
    .sort((one, other) => other.cells.length - one.cells.length)
    .map(({ delimiter, cells: all }) => {
      const cells = all.slice(0, all.findLastIndex((cell) => cell.trim() !== '') + 1).map((cell) => cell.trim());
      const names = cells.map(lettersOf);
      return { delimiter, cells, names, fields: fieldsOf(names, form) };
    });
}

/** The header is the first line that names the required columns. Whatever is above it is a title. */
export function findHeader<Field extends string>(
  path: string,
  start: string,
  form: ListForm<Field>,
  defaults: Defaults<Field>,
): Header<Field> {
  const required = form.required.filter((field) => defaults[field] === undefined);
  const declared = /^"?sep=(.)"?\s*$/im.exec(start.split(/[\r\n]/, 1)[0] ?? '')?.[1];
  let nearest = { line: 0, lacking: required };
  let line = 0;
  for (const { 0: whole, 1: text = '', index } of start.matchAll(/([^\r\n]*)(?:\r*\n|\r|$)/g)) {
    line++;
    if (!/user|login|context/i.test(text)) continue;
    for (const { cells, ...reading } of readingsOf(text, declared ? [declared, ...DELIMITERS] : DELIMITERS, form)) {
      const { names, fields } = reading;
      const lacking = required.filter((field) => !fields.includes(field));
      if (lacking.length < nearest.lacking.length) nearest = { line, lacking };
      if (lacking.length > 0) continue;
      const twice = fields.find((field, at) => field && fields.indexOf(field) !== at);
      if (twice) {
        throw new UsageError(
          'list-unreadable',
          `The list ${path} has the column ${form.columns[twice]} twice. Remove one.`,
        );
      }
      const isInventory = names.includes('movable');
      const isKnown = (at: number) => fields[at] || (isInventory && DESCRIPTIVE.includes(names[at] ?? ''));
      const ignored = cells.filter((cell, at) => cell !== '' && !isKnown(at));
      return { ...reading, line, end: index + whole.length, ignored };
    }
  }
  const lacking = nearest.lacking.map((field) => form.columns[field]).join(' and ');
  const cause = nearest.line > 0 ? `lacks ${lacking} in its header (line ${nearest.line})` : 'has no header';
  throw new UsageError('list-unreadable', `The list ${path} ${cause}. ${form.advice}`);
}
