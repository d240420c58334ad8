import { open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import type { ReportItem } from '#archive';
import { syncDirectory } from '#archive/output';
import { codeOf, UsageError } from '#errors';
import { inert } from '#move';
import { COLUMNS, type Field } from '../list/header.js';
import type { ListRow, RowOutcome } from '../move.js';
import { AppendFile, unwritable } from './append-file.js';

const FIELDS = Object.keys(COLUMNS) as Field[];
const HEADER = ['line', 'status', ...Object.values(COLUMNS)].concat(
  ['new_user_id', 'rows', 'files', 'bytes', 'seconds', 'verified_at'],
  ['error', 'message', 'left_behind', 'notes'],
);
/** Without it Excel takes UTF-8 for the local code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Excel holds 32,767 characters in a cell. */
const MAX_CELL_LENGTH = 30_000;
const ROWS_PER_WRITE = 1000;

function oneLine(text: string): string {
  return text.slice(0, MAX_CELL_LENGTH).replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
}

function cellsOf(row: ListRow, { status, userId, verified, seconds, code, message }: RowOutcome) {
  const items = (outcome: ReportItem['outcome']) => verified?.report.filter((item) => item.outcome === outcome) ?? [];
  const leftBehind = items('left-behind').map(({ code, subject, count }) => `${code} in ${subject} (${count})`);
  // Someone has to enter these passwords again, so their accounts are named.
  const passwords = items('left-behind').filter(({ code }) => code.startsWith('password-'));
  const notes = [...passwords, ...items('note')].map(({ message, examples }) =>
    [message, examples.join(', ')].join(' ').trim(),
  );
  return [
    ...[row.line, status, ...FIELDS.map((field) => row[field])],
    // Whole seconds, since a decimal point means something else in half the world's spreadsheets.
    ...[userId, verified?.rows, verified?.files, verified?.fileBytes, seconds && Math.ceil(seconds), verified?.at],
    ...[code, message, leftBehind.join(', '), notes.join(' ')],
  ];
}

async function refuseForeignFile(path: string): Promise<void> {
  const file = await open(path).catch((error) => {
    if (codeOf(error) !== 'ENOENT') throw unwritable(path, error);
  });
  if (!file) return;
  const start = await file.read({ length: 100 }).catch(() => undefined);
  await file.close();
  if (/line\W+status\W+user/.test(start?.buffer.toString().replaceAll('\0', '') ?? '')) return;
  throw new UsageError('output-exists', `${path} exists, and is not the result of a batch. Move it away.`);
}

/** Outcomes are appended to a file as they come. The result, in the order of the list, replaces the last one whole. */
export class ResultFile {
  readonly #path: string;
  readonly #soFarPath: string;
  readonly #soFar: AppendFile;
  readonly #delimiter: string;
  /** By the row's place in the list: where its outcome starts, and its length. */
  readonly #spans: Float64Array;

  /** `delimiter` is the list's: a list with semicolons comes from a spreadsheet that expects them. */
  static async create(path: string, directory: string, rows: number, delimiter: string): Promise<ResultFile> {
    await refuseForeignFile(path);
    const soFarPath = join(directory, 'results-so-far.csv');
    const results = new ResultFile(path, soFarPath, await AppendFile.open(soFarPath, 0), rows, delimiter);
    await results.#soFar.append(results.#header);
    return results;
  }

  private constructor(path: string, soFarPath: string, soFar: AppendFile, rows: number, delimiter: string) {
    this.#path = path;
    this.#soFarPath = soFarPath;
    this.#soFar = soFar;
    this.#delimiter = delimiter === ';' ? ';' : ',';
    this.#spans = new Float64Array(2 * rows);
  }

  async add(index: number, row: ListRow, outcome: RowOutcome): Promise<void> {
    this.#spans.set(await this.#soFar.append(this.#line(cellsOf(row, outcome))), 2 * index);
  }

  /** `rows` is the whole list. Those without an outcome are pending. */
  async finish(rows: AsyncIterable<ListRow>): Promise<void> {
    const draftPath = `${this.#soFarPath}.ordered`;
    const draft = await AppendFile.open(draftPath, 0);
    try {
      const lines: (string | Promise<string>)[] = [this.#header];
      const flush = async () => draft.append((await Promise.all(lines.splice(0))).join(''));
      let at = 0;
      for await (const row of rows) {
        const [start = 0, length = 0] = [this.#spans[at++], this.#spans[at++]];
        lines.push(length > 0 ? this.#soFar.read([start, length]) : this.#line(cellsOf(row, { status: 'pending' })));
        if (lines.length >= ROWS_PER_WRITE) await flush();
      }
      await flush();
      await draft.sync();
      await rename(draftPath, this.#path).catch((cause) => Promise.reject(unwritable(this.#path, cause)));
      await syncDirectory(dirname(this.#path));
      await rm(this.#soFarPath, { force: true });
    } finally {
      await draft.close();
      await this.#soFar.close();
    }
  }

  get #header(): string {
    return BYTE_ORDER_MARK + this.#line(HEADER);
  }

  #line(cells: readonly (string | number | undefined)[]): string {
    const texts = cells.map((cell) => inert(oneLine(String(cell ?? ''))));
    return stringify([texts], { delimiter: this.#delimiter, record_delimiter: 'windows', quoted_match: /[,;]/ });
  }
}
