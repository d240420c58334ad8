/** How an archive holds the values of an SQL type. */
export type Encoding = 'integer' | 'bigint' | 'float' | 'decimal' | 'temporal' | 'bytes' | 'text';

export interface ColumnType {
  /** Such as `int unsigned` or `varchar(128)`: lower case, without a display width. */
  readonly sql: string;
  /** Such as `int` or `varchar`. */
  readonly base: string;
  readonly encoding: Encoding;
  /** The numbers in brackets: a length, or precision and scale. */
  readonly size: readonly number[];
  readonly unsigned: boolean;
}

const ENCODINGS: readonly (readonly [RegExp, Encoding])[] = [
  [/^(tinyint|smallint|mediumint|int|year)$/, 'integer'],
  [/^bigint$/, 'bigint'],
  [/^(float|double)$/, 'float'],
  [/^decimal$/, 'decimal'],
  [/^(date|datetime|timestamp|time)$/, 'temporal'],
  [/(blob|binary|^bit|point|linestring|polygon|geometry|collection)$/, 'bytes'],
];

/** A schema has a few dozen types, and every archive names them again. One that names ever new ones must not fill memory. */
const KEPT_TYPES = 1000;
const parsedTypes = new Map<string, ColumnType>();

export function parseColumnType(declared: string): ColumnType {
  const type = parsedTypes.get(declared) ?? parse(declared);
  if (parsedTypes.size < KEPT_TYPES) parsedTypes.set(declared, type);
  return type;
}

function parse(declared: string): ColumnType {
  const sql = declared
    .replace(/^\w+/, (word) => word.toLowerCase())
    .replace(/^(\w*int)\(\d+\)/, '$1')
    .replace(/ zerofill| ?\/\*.*\*\//g, '');
  const base = /^\w*/.exec(sql)?.[0] ?? '';
  return {
    sql,
    base,
    encoding: ENCODINGS.find(([pattern]) => pattern.test(base))?.[1] ?? 'text',
    size: /^\w+\(([\d,]+)\)/.exec(sql)?.[1]?.split(',').map(Number) ?? [],
    unsigned: sql.endsWith(' unsigned'),
  };
}
