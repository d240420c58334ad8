import { stringify } from 'csv-stringify/sync';
import type { Impact, ReportItem } from '#archive';
import { inert } from '#move';
import { assessed, findingOf } from '#move/report';
import { COLUMNS, type Field } from '../list/read-list.js';
import type { ListRow, RowOutcome } from '../move.js';

/** `into` and `team` come last, so that the columns of release 0.1 keep their places. */
const FIELDS = (Object.keys(COLUMNS) as Field[]).filter((field) => field !== 'into' && field !== 'team');
const HEADER = ['line', 'status', ...FIELDS.map((field) => COLUMNS[field])].concat(
  ['new_user_id', 'rows', 'files', 'bytes', 'seconds', 'verified_at'],
  ['error', 'message', 'left_behind', 'notes', 'to_redo', 'commands', COLUMNS.into, COLUMNS.team],
);
/** The last column of a dry run's result, by which it is told from a real one. */
export const DRY_RUN_COLUMN = 'dry_run';
/** Without it Excel takes UTF-8 for the local code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** Excel holds 32,767 characters in a cell. */
const MAX_CELL_LENGTH = 30_000;

export interface ResultFormat {
  /** The list's: a list with semicolons comes from a spreadsheet that expects them. */
  readonly delimiter: string;
  readonly dryRun: boolean;
}

/** Such as "8 shares, 1 room booking". */
function summaryOf(report: readonly ReportItem[], impact: Impact): string {
  const sums = new Map<string, { one: string; count: number }>();
  for (const item of report.filter((each) => each.impact === impact)) {
    const [one, many] = findingOf(item)?.counted ?? [`× ${item.code}`, `× ${item.code}`];
    sums.set(many, { one, count: (sums.get(many)?.count ?? 0) + item.count });
  }
  return [...sums].map(([many, { one, count }]) => `${count} ${count === 1 ? one : many}`).join(', ');
}

/** What the administrator should read. Someone has to enter lost passwords again, so their accounts are named. */
function notesOf(report: readonly ReportItem[]): string {
  const noted = report.filter(
    ({ outcome, code }) => outcome === 'note' || (outcome === 'left-behind' && code.startsWith('password-')),
  );
  const sentences = noted.flatMap(({ message, action, examples }) =>
    [examples.length > 0 ? `${message.replace(/[.:]$/, '')} (${examples.join(', ')}).` : message, action ?? []].flat(),
  );
  return [...new Set(sentences)].join(' ');
}

function cellsOf(row: ListRow, outcome: RowOutcome) {
  const { status, userId, verified, planned, seconds, code, message, verifiedAt = verified?.at } = outcome;
  const contents = verified ?? planned;
  const report = contents?.report.map(assessed) ?? [];
  return [
    ...[row.line, status, ...FIELDS.map((field) => row[field])],
    // Whole seconds, since a decimal point means something else in half the world's spreadsheets.
    ...[userId, contents?.rows, contents?.files, contents?.fileBytes, seconds && Math.ceil(seconds), verifiedAt],
    ...[code, message, summaryOf(report, 'lost'), notesOf(report), summaryOf(report, 'redo')],
    contents?.commands?.join(' && '),
    row.into,
    row.team,
  ];
}

function lineOf(cells: readonly (string | number | undefined)[], { delimiter }: ResultFormat): string {
  const oneLine = (text: string) => text.slice(0, MAX_CELL_LENGTH).replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
  const texts = cells.map((cell) => inert(oneLine(String(cell ?? ''))));
  return stringify([texts], {
    delimiter: delimiter === ';' ? ';' : ',',
    record_delimiter: 'windows',
    quoted_match: /[,;]/,
  });
}

export function resultHeader(format: ResultFormat): string {
  return BYTE_ORDER_MARK + lineOf(format.dryRun ? [...HEADER, DRY_RUN_COLUMN] : HEADER, format);
}

export function resultLine(row: ListRow, outcome: RowOutcome, format: ResultFormat): string {
  const cells = cellsOf(row, outcome);
  return lineOf(format.dryRun ? [...cells, 'yes'] : cells, format);
}
