import { type ColumnTypes, jsonOfRow, type Limits, parseRow, type Row } from '#archive';
import { messageOf } from '#errors';
import type { Report, Table } from '#model';
import { shapeCheck } from '#move/validate';
import { parseColumnType } from '#ox';
import { type ColumnRedactor, columnRedactor } from './column-redactor.js';
import { COLUMN_REMOVED } from './findings.js';
import type { Masking } from './masking.js';

/** `enum` and `set` are not among them: their types spell out their values. */
const SQL_TYPE =
  /^(?:(?:tiny|small|medium|big)?int|year|float|double|decimal|date|datetime|timestamp|time|bit|point|geometry|json|(?:var)?(?:char|binary)|(?:tiny|medium|long)?(?:text|blob))(?:\(\d{1,5}(?:,\d{1,2})?\))?(?: unsigned)?$/;

/** For each of `parseRow`'s objections, a line that draws the same one. */
const MALFORMED_LINES: readonly (readonly [objection: string, line: string])[] = [
  ['The row is no JSON object', '[]'],
  ['The row is nested', '{"malformed":[]}'],
  ['The row has broken Unicode', '{"malformed":"\\ud800"}'],
  ['The row has neither', '{"malformed":true}'],
];

export interface TableRedactor {
  readonly columns: ColumnTypes;
  line(text: string): string;
}

function safeType(declared: string): string {
  const { sql, encoding } = parseColumnType(declared);
  return SQL_TYPE.test(sql) ? sql : encoding === 'bytes' ? 'longblob' : 'longtext';
}

/** Without a declaration, nothing stays but the number of lines. */
export function tableRedactor(
  table: Table | undefined,
  listed: ColumnTypes,
  masking: Masking,
  report: Report,
  limits: Limits,
): TableRedactor {
  if (!table) return { columns: {}, line: () => '{}' };
  const columns: Record<string, string> = {};
  const spellings = new Set([...table.roles.keys()].map((column) => column.toLowerCase()));
  for (const [column, type] of Object.entries(listed)) {
    // A declared name in another case is a fault, which the name alone keeps.
    if (spellings.has(column.toLowerCase())) columns[column] = safeType(type);
    else report.add(COLUMN_REMOVED, `${table.name}.${masking.identifier(column)}`);
  }
  const redactors = new Map<string, ColumnRedactor>();
  for (const [column, role] of table.roles) {
    const type = columns[column];
    if (type) redactors.set(column, columnRedactor(table, column, role, type, masking));
  }
  const shapeFault = shapeCheck(listed);

  const redact = (row: Row) => {
    const redacted: Row = {};
    for (const [column, value] of Object.entries(row)) {
      const redactor = redactors.get(column);
      if (redactor && value !== undefined) redacted[column] = redactor(value, row);
      // The manifest does not list this name, so the row stays malformed.
      else if (shapeFault({ [column]: value }))
        redacted[table.roles.has(column) ? column : masking.identifier(column)] = 0;
    }
    return jsonOfRow(redacted);
  };

  return {
    columns,
    line(text) {
      let row: Row;
      try {
        row = parseRow(text, limits);
      } catch (error) {
        return MALFORMED_LINES.find(([objection]) => messageOf(error).startsWith(objection))?.[1] ?? 'malformed';
      }
      return redact(row);
    },
  };
}
