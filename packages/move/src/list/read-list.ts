import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import iconv from 'iconv-lite';
import { codeOf, messageOf, UsageError } from '#errors';
import { withoutGuards } from '../io/inert-cell.js';
import { encodingOf, GUESSED_ENCODING, looksWestern } from './encoding.js';
import { type Defaults, findHeader, type Header, type ListForm, lettersOf } from './header.js';

/** The header lies within this many characters, and no row is longer. */
const HEAD_LENGTH = 1 << 16;
/** This many cells that name their columns make a line a header. */
const TELLING_COLUMNS = 3;
const LINE_BREAK = /\r*\n|\r/g;

/** The cells of one line that are not empty. `fault` says why the row cannot be used as it is written. */
export type ListedRow<Field extends string> = { readonly line: number; readonly fault?: string } & Defaults<Field>;

export interface ListReading {
  readonly encoding?: string | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onNote?: ((note: string) => void) | undefined;
}

export interface ListShape {
  readonly rows: number;
  readonly delimiter: string;
}

async function* textOf(path: string, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  let text = '';
  for await (const chunk of createReadStream(path)) {
    text += decoder.write(chunk);
    if (text.length < HEAD_LENGTH) continue;
    yield text;
    text = '';
  }
  yield text + (decoder.end() ?? '');
}

/** The header of a list that was pasted below another. In a list of one column, it could be a user named "user". */
function repeatsHeader(cells: readonly string[], { names, fields }: Header<string>): boolean {
  const same = names.filter((name, at) => name !== '' && lettersOf(cells[at] ?? '') === name);
  const user = fields.indexOf('user');
  return (
    same.length > 1 &&
    same.length >= Math.min(names.length, TELLING_COLUMNS) &&
    lettersOf(cells[user] ?? '') === names[user]
  );
}

/** Undefined for a line that names nobody. */
function rowOf<Field extends string>(
  record: readonly string[],
  line: number,
  header: Header<Field>,
  form: ListForm<Field>,
  defaults: Defaults<Field>,
): ListedRow<Field> | undefined {
  const { fields } = header;
  const cells = record.map((cell) => withoutGuards(cell.replace(/^[\s\u200b]+|[\s\u200b]+$/g, '')));
  if (cells.every((cell) => cell === '') || repeatsHeader(cells, header)) return undefined;
  const values: Partial<Record<Field, string>> = {};
  for (const [at, field] of fields.entries()) if (field && cells[at]) values[field] = cells[at];
  const row = { ...defaults, ...values, line };

  if (Object.values<string | undefined>(values).some((value) => /[\r\n]/.test(value ?? ''))) {
    return { ...row, fault: 'A cell runs over several lines, and rows may be hidden in it. Check its quotes.' };
  }
  if (cells.slice(fields.length).some((cell) => cell !== '')) {
    return {
      ...row,
      fault: 'The row has more cells than the header. Put quotes around a value that holds the separator.',
    };
  }
  const lacking = form.required
    .filter((field) => !(values[field] ?? defaults[field]))
    .map((field) => form.columns[field]);
  return lacking.length > 0 ? { ...row, fault: `The row has no ${lacking.join(' and no ')}. Fill it in.` } : row;
}

async function readRows<Field extends string>(
  path: string,
  form: ListForm<Field>,
  options: ListReading & { readonly defaults?: Defaults<Field> },
  visit: (row: ListedRow<Field>) => Promise<void>,
): Promise<ListShape> {
  const defaults: Defaults<Field> = options.defaults ?? {};
  const known = await encodingOf(path, options.encoding);
  const encoding = known ?? GUESSED_ENCODING;
  let guessNoted = false;
  const checkDecoding = ({ line, ...row }: ListedRow<Field>, record: readonly string[]) => {
    // The defaults come from the command line, which has its own encoding.
    const values = (Object.values(row) as (string | undefined)[]).filter(
      (value) => !Object.values(defaults).includes(value),
    );
    for (const value of values) {
      if (!value || !/[^\t-~]/.test(value)) continue;
      const sample = `as ${encoding}, line ${line} says ${JSON.stringify(value)}`;
      if (value.includes('\ufffd') || (!known && !looksWestern(value) && !looksWestern(record.join(' ')))) {
        const next = 'Save it as UTF-8, or name its encoding with --encoding, such as windows-1250 or macintosh.';
        throw new UsageError(
          'list-encoding-unclear',
          `The encoding of the list ${path} is unclear: ${sample}. ${next}`,
        );
      }
      if (!known && !guessNoted) options.onNote?.(`The list is no Unicode. Read ${sample}. If not, use --encoding.`);
      guessNoted = true;
    }
  };

  const text = textOf(path, encoding);
  let line = 0;
  try {
    const start: string = (await text.next()).value;
    const header = findHeader(path, start, form, defaults);
    if (header.ignored.length > 0) options.onNote?.(`These columns are ignored: ${header.ignored.join(', ')}.`);
    for (const field of header.fields) {
      if (!field || defaults[field] === undefined) continue;
      const column = form.columns[field];
      options.onNote?.(
        `The list has the column ${column}, so --${column.replace('_', '-')} only fills its empty cells.`,
      );
    }
    const { delimiter } = header;
    let rows = 0;
    line = header.line + 1;
    const parser = parse({
      delimiter,
      record_delimiter: ['\r\r\n', '\r\n', '\n', '\r'],
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      max_record_size: HEAD_LENGTH,
      // Counted here, because a parser that fails drops the records that it has not handed over yet.
      on_record(record: string[]) {
        const first = line;
        line += record.reduce((lines, cell) => lines + (cell.match(LINE_BREAK)?.length ?? 0), 1);
        return [String(first), ...record];
      },
    });
    async function* body() {
      yield start.slice(header.end);
      yield* text;
    }
    // A failure of either stage also ends the loop below.
    pipeline(body, parser, { signal: options.signal }).catch(() => {});
    for await (const [first, ...record] of parser as AsyncIterable<string[]>) {
      const row = rowOf(record, Number(first), header, form, defaults);
      if (!row) continue;
      checkDecoding(row, record);
      await visit(row);
      rows++;
    }
    return { rows, delimiter };
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    const message = `The list ${path} cannot be read from line ${line} on: a quote is not closed or out of place, or the row is too long. Correct that row.`;
    throw new UsageError('list-unreadable', message, { cause });
  } finally {
    await text.return(undefined);
  }
}

/** Shows `visit` each row, in order. A row with a `fault` is wrong on its own; a list that is unreadable throws. */
export async function readList<Field extends string>(
  path: string,
  form: ListForm<Field>,
  options: ListReading & { readonly defaults?: Defaults<Field> },
  visit: (row: ListedRow<Field>) => Promise<void>,
): Promise<ListShape> {
  try {
    if (!(await stat(path)).isFile()) throw new UsageError('list-unreadable', `The list ${path} is not a file.`);
    const shape = await readRows(path, form, options, visit);
    if (shape.rows > 0) return shape;
    throw new UsageError('list-empty', `The list ${path} has no row below its header. Add one row per user.`);
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') throw new UsageError('file-not-found', `The list ${path} does not exist.`);
    if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
    throw new UsageError('list-unreadable', `The list ${path} cannot be read: ${messageOf(cause)}`, { cause });
  }
}
