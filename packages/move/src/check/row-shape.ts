import type { ColumnTypes, Row, Value } from '#archive';
import { type ColumnType, parseColumnType } from '#ox';

const matching = (pattern: RegExp) => (value: Value) => typeof value === 'string' && pattern.test(value);

const TIME = '(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,6})?';
/** Real data holds zero dates, and days that their month lacks. */
const isDate = matching(new RegExp(`^\\d{4}-(?:0\\d|1[0-2])-(?:[0-2]\\d|3[01])(?: ${TIME})?$`));
const isTime = matching(/^-?\d{2,3}:[0-5]\d:[0-5]\d(?:\.\d{1,6})?$/);
const isBase64 = matching(/^[A-Za-z0-9+/]*={0,2}$/);

function shapeOf({ encoding, base }: ColumnType): readonly [expected: string, matches: (value: Value) => boolean] {
  switch (encoding) {
    case 'integer':
      return ['an integer', Number.isSafeInteger];
    case 'float':
      return ['a number', Number.isFinite];
    case 'bigint':
      return ['an integer in a string', matching(/^-?\d{1,20}$/)];
    case 'decimal':
      return ['a decimal in a string', matching(/^-?\d{1,65}(?:\.\d{1,38})?$/)];
    case 'temporal':
      return [`a ${base} in a string`, base === 'time' ? isTime : isDate];
    case 'bytes':
      return ['base64', (value) => isBase64(value) && String(value).length % 4 === 0];
    case 'text':
      return ['Unicode text', (value) => typeof value === 'string' && value.isWellFormed()];
  }
}

/** Says what is wrong with a row's columns or the spelling of its values. Never shows a value. */
export function shapeCheck(columns: ColumnTypes): (row: Row) => string | undefined {
  const shapes = new Map(Object.entries(columns).map(([name, type]) => [name, shapeOf(parseColumnType(type))]));
  return (row) => {
    for (const column in row) {
      const value = row[column];
      if (value === undefined) continue;
      const shape = shapes.get(column);
      if (!shape) return `The manifest lists no column ${JSON.stringify(column.slice(0, 64))}`;
      if (!shape[1](value)) return `${column} must be ${shape[0]}`;
    }
  };
}
