import type { ColumnType } from './column-type.js';
import type { LiveColumn } from './live-schema.js';

/** Says why a value, spelled as in an archive, would be refused or altered by a column. */
export type FitCheck = (value: string | number) => string | undefined;

const INTEGER_BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 };
const BYTE_CAPACITY: Readonly<Record<string, number>> = {
  tiny: 2 ** 8 - 1,
  '': 2 ** 16 - 1,
  medium: 2 ** 24 - 1,
  long: 2 ** 32 - 1,
};
/** The SRID, the byte order, the type and two doubles. */
const POINT_BYTES = 25;

const FOUR_BYTES = /[\u{10000}-\u{10ffff}]/u;
const OUTSIDE_CHARSET: Readonly<Record<string, RegExp>> = {
  utf8: FOUR_BYTES,
  utf8mb3: FOUR_BYTES,
  ucs2: FOUR_BYTES,
  ascii: /\P{ASCII}/u,
  // MySQL's latin1 is Windows-1252.
  latin1: /[^\p{ASCII}\u00a0-\u00ff€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ]/u,
};

function capacityInBytes({ base }: ColumnType): number | undefined {
  const prefix = /^(tiny|medium|long|)(?:text|blob)$/.exec(base)?.[1];
  return prefix === undefined ? undefined : BYTE_CAPACITY[prefix];
}

function integerCheck(type: ColumnType): FitCheck {
  const span = 2n ** BigInt(INTEGER_BITS[type.base] ?? 32);
  const [lowest, highest] = type.unsigned ? [0n, span - 1n] : [-span / 2n, span / 2n - 1n];
  const [low, high] = [Number(lowest), Number(highest)];
  return (value) => {
    const number = Number(value);
    const fits = Number.isSafeInteger(number)
      ? number >= low && number <= high
      : BigInt(value) >= lowest && BigInt(value) <= highest;
    return fits ? undefined : `is outside the range of ${type.sql}`;
  };
}

function decimalCheck({ sql, size: [precision = 10, scale = 0] }: ColumnType): FitCheck {
  return (value) => {
    const [, whole = '', fraction = ''] = /^-?0*(\d*)(?:\.(\d*?)0*)?$/.exec(String(value)) ?? [];
    return whole.length <= precision - scale && fraction.length <= scale ? undefined : `has too many digits for ${sql}`;
  };
}

function temporalCheck({ sql, base, size: [fractionDigits = 0] }: ColumnType): FitCheck {
  return (value) => {
    const [, fraction = ''] = /\.(\d*?)0*$/.exec(String(value)) ?? [];
    const losesTime = base === 'date' && String(value).includes(' ');
    return fraction.length > fractionDigits || losesTime ? `is more precise than ${sql}` : undefined;
  };
}

function bytesCheck(type: ColumnType): FitCheck {
  const exact = type.base === 'point' ? POINT_BYTES : type.base === 'binary' ? type.size[0] : undefined;
  const capacity = exact ?? capacityInBytes(type) ?? type.size[0] ?? Number.POSITIVE_INFINITY;
  return (value) => {
    const bytes = Buffer.byteLength(String(value), 'base64');
    return bytes > capacity || bytes < (exact ?? 0)
      ? `has ${bytes} bytes, but ${type.sql} holds ${capacity}`
      : undefined;
  };
}

/** Spreading a long text into an array would take many times its size. */
function characters(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

function textCheck({ type, charset = '' }: LiveColumn): FitCheck {
  const outside = OUTSIDE_CHARSET[charset];
  const bytes = capacityInBytes(type);
  const capacity = bytes ?? type.size[0] ?? Number.POSITIVE_INFINITY;
  const countsBytes = bytes !== undefined && charset.startsWith('utf8');
  return (value) => {
    const text = String(value);
    if (outside?.test(text)) {
      const what = outside === FOUR_BYTES ? 'a 4-byte character, such as an emoji,' : 'a character';
      return `holds ${what} that the character set ${charset} lacks`;
    }
    // The server does both of these without a warning.
    if (type.base === 'char' && text.endsWith(' ')) return `ends in a space, which ${type.sql} drops`;
    if (type.base === 'enum' && !type.sql.includes(`'${text.replaceAll("'", "''")}'`))
      return `is no value of ${type.sql}`;
    if (text.length * (countsBytes ? 3 : 1) <= capacity) return undefined;
    const length = countsBytes ? Buffer.byteLength(text) : characters(text);
    if (length > capacity)
      return `is too long: it has ${length} ${countsBytes ? 'bytes' : 'characters'}, and ${type.sql} holds ${capacity}`;
  };
}

export function fitCheck(column: LiveColumn): FitCheck {
  switch (column.type.encoding) {
    case 'integer':
    case 'bigint':
      return integerCheck(column.type);
    case 'float':
      return (value) =>
        column.type.base === 'float' && Math.fround(Number(value)) !== value ? 'is more precise than float' : undefined;
    case 'decimal':
      return decimalCheck(column.type);
    case 'temporal':
      return temporalCheck(column.type);
    case 'bytes':
      return bytesCheck(column.type);
    case 'text':
      return textCheck(column);
  }
}
