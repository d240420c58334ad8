import type { Encoding } from './column-type.js';
import type { Cell, RowPacket } from './connection.js';
import type { LiveColumn } from './live-schema.js';

/** A row as an archive spells it: bytes in base64, 64-bit integers and dates as strings, and NULL as an absent value. */
export type SpelledRow = Record<string, string | number | undefined>;

const NULL_MARK = 0xfb;
/** The marks of lengths that take two, three and eight more bytes. */
const LENGTH_BYTES: Readonly<Record<number, number>> = { 252: 2, 253: 3, 254: 8 };
const MINUS = 0x2d;
const ZERO = 0x30;
/** Up to this size a row is decoded in one piece, of which its ASCII values are slices. */
const SHORT_ROW = 4096;

/** Reads the values of one packet after another. */
class Cursor {
  buffer: Buffer = Buffer.alloc(0);
  at = 0;
  #first = 0;
  #latin1 = '';

  open({ buffer, offset, end }: RowPacket): void {
    this.buffer = buffer;
    this.at = this.#first = offset;
    this.#latin1 = end - offset <= SHORT_ROW ? buffer.toString('latin1', offset, end) : '';
  }

  integer(): number {
    const { buffer } = this;
    let at = this.#skip();
    const sign = buffer[at] === MINUS ? -1 : 1;
    let value = 0;
    for (at += sign < 0 ? 1 : 0; at < this.at; at++) value = value * 10 + (buffer[at] as number) - ZERO;
    return sign * value;
  }

  float(): number {
    return Number(this.text());
  }

  bytes(): string {
    return this.buffer.toString('base64', this.#skip(), this.at);
  }

  text(): string {
    const start = this.#skip();
    const { buffer, at: end } = this;
    if (this.#latin1 !== '') {
      let bits = 0;
      for (let at = start; at < end; at++) bits |= buffer[at] as number;
      if (bits < 0x80) return this.#latin1.slice(start - this.#first, end - this.#first);
    }
    return buffer.toString('utf8', start, end);
  }

  /** Moves past the next value, and returns where its bytes start. */
  #skip(): number {
    const mark = this.buffer[this.at++] as number;
    const extra = mark < NULL_MARK ? 0 : (LENGTH_BYTES[mark] as number);
    const start = this.at + extra;
    this.at = start + (extra === 0 ? mark : this.buffer.readUIntLE(this.at, Math.min(extra, 6)));
    return start;
  }
}

const READERS: Partial<Record<Encoding, keyof Cursor>> = { integer: 'integer', float: 'float', bytes: 'bytes' };

type PacketDecoder = (packet: RowPacket) => SpelledRow | undefined;

/** The code lasts as long as its list of columns. The cursor does not, since it holds on to the last row. */
const compiled = new WeakMap<readonly LiveColumn[], (cursor: Cursor) => PacketDecoder>();

/**
 * Compiles the decoding of a table's rows, as the driver does for its own. V8 turns an object into a slow dictionary
 * when a loop gives it more than a dozen properties, but not when each is assigned by name. A packet that
 * does not end with its last value gives undefined.
 */
export function packetDecoder(columns: readonly LiveColumn[]): PacketDecoder {
  const decoderWith = compiled.get(columns) ?? compile(columns);
  compiled.set(columns, decoderWith);
  return decoderWith(new Cursor());
}

function compile(columns: readonly LiveColumn[]): (cursor: Cursor) => PacketDecoder {
  const steps = columns.map(
    ({ name, type }) =>
      `if (buffer[cursor.at] === ${NULL_MARK}) cursor.at++; else row[${JSON.stringify(name)}] = cursor.${READERS[type.encoding] ?? 'text'}();`,
  );
  const body = `cursor.open(packet); const { buffer } = packet; const row = {}; ${steps.join('\n')} return cursor.at === packet.end ? row : undefined;`;
  return new Function('cursor', `return (packet) => { ${body} };`) as (cursor: Cursor) => PacketDecoder;
}

/** The same from cells that the driver has decoded. Cells beyond the columns are ignored. */
export function cellDecoder(columns: readonly LiveColumn[]): (cells: readonly Cell[]) => SpelledRow {
  return (cells) => {
    const row: SpelledRow = {};
    for (const [index, { name, type }] of columns.entries()) {
      const cell = cells[index] ?? null;
      if (cell === null) continue;
      row[name] = typeof cell === 'object' ? cell.toString('base64') : type.encoding === 'float' ? Number(cell) : cell;
    }
    return row;
  };
}
