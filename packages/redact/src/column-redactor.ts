import type { Row, Value } from '#archive';
import type { Table } from '#model';
import { type Role, roleIn } from '#model';
import { shapeCheck } from '#move/validate';
import { fitCheck, parseColumnType } from '#ox';
import type { Masking } from './masking.js';

export type ColumnRedactor = (value: Value, row: Row) => Value | undefined;

/** The narrowest text column that one schema version has and the other has widened. */
const FITS_EVERY_VERSION = 128;
const FOUR_BYTES = /[\u{10000}-\u{10ffff}]/u;
/** The SRID 0, then the point (0 0) as little-endian WKB. */
const ORIGIN = Buffer.from(`000000000101${'00'.repeat(19)}`, 'hex').toString('base64');

/** Redacts the values of one column, such that a value that validate or import objects to is still objected to. */
export function columnRedactor(
  table: Table,
  column: string,
  declared: Role,
  sqlType: string,
  listing: Masking,
): ColumnRedactor {
  const type = parseColumnType(sqlType);
  const { encoding } = type;
  const shapeFault = shapeCheck({ value: sqlType });
  const misfit = fitCheck({ name: column, type, nullable: true, hasDefault: false, charset: 'utf8mb4' });
  const isKey = table.key.includes(column);
  const needsValue = isKey || table.notNull?.includes(column) || ['integer', 'bigint', 'float'].includes(encoding);
  const unlisted = listing.withoutListing();

  function placeholder(value: Value): Value {
    const text = String(value);
    if (encoding === 'text') return isKey ? unlisted.pseudonym(text) : unlisted.filler(text);
    if (encoding === 'temporal')
      return type.base === 'time' ? '00:00:00' : `1970-01-02${text.includes(' ') ? ' 00:00:00' : ''}`;
    if (encoding !== 'bytes') return typeof value === 'number' ? 0 : '0';
    if (type.base === 'point' && !misfit(value)) return ORIGIN;
    // Bytes of a fixed length are UUIDs, which an index may want distinct.
    if (isKey || type.base === 'binary') return unlisted.bytes(text);
    return Buffer.alloc(Buffer.byteLength(text, 'base64')).toString('base64');
  }

  function remove(value: Value, role: Role): Value | undefined {
    const text = String(value);
    const mayNotFit =
      encoding === 'text'
        ? text.length > FITS_EVERY_VERSION || FOUR_BYTES.test(text) || misfit(value)
        : encoding === 'bytes' && misfit(value);
    return needsValue || role.required || mayNotFit ? placeholder(value) : undefined;
  }

  return (value, row) => {
    const role = roleIn(declared, row);
    const { privacy } = role;
    if (shapeFault({ value })) {
      if (privacy === 'keep' && unlisted.apply(privacy, String(value)) === String(value)) return value;
      return encoding === 'text' ? 0 : '?';
    }
    if (value === '' || (privacy === 'keep' && typeof value === 'number')) return value;
    if (encoding === 'bytes' && typeof privacy !== 'function')
      return privacy === 'remove' ? remove(value, role) : placeholder(value);

    const text = String(value);
    const masked = (role.secret ? unlisted : listing).apply(privacy, text, row);
    if (masked === text) return value;
    if (encoding === 'integer' && /^-?\d+$/.test(masked ?? '')) return Number(masked);
    // Only a malformed number or time gets here.
    if (privacy === 'keep' && encoding !== 'text') return placeholder(value);
    if (masked === undefined || (encoding !== 'text' && encoding !== 'bytes')) return remove(value, role);
    // A codec can change the length.
    return typeof privacy === 'function' && !misfit(masked) !== !misfit(value) ? remove(value, role) : masked;
  };
}
