import type { Row, Value } from '../contracts.js';
import { jsonOfValue } from '../long-text.js';
import { KIB } from '../sizes.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ZERO = 0x30;
const [OPEN, CLOSE, LINE_FEED] = [0x7b, 0x7d, 0x0a];
/** Blocks grow from the first size to the second, since most tables have a few rows. */
const [FIRST_BLOCK, BLOCK] = [4 * KIB, 256 * KIB];
const KEPT_ENCODERS = 500;
/** Room for a number, or for the quotes around a text. */
const SLACK = 32;
/** Longer text is quicker through native code. */
const SHORT_TEXT = 64;
const NOT_PLAIN = /[^ !#-[\]-~]/;

export interface EncodedRows {
  readonly bytes: Buffer;
  /** The longest line's place among the rows, and its length in bytes without the line feed. */
  readonly longest: { readonly index: number; readonly length: number };
}

/** Bytes under construction. Between two values there is always room for a line's keys and brackets. */
class Lines {
  buffer = Buffer.allocUnsafeSlow(0);
  view = new DataView(this.buffer.buffer);
  at = 0;
  #taken = 0;
  #lineStart = 0;
  readonly #reserve: number;

  constructor(keyBytes: number) {
    this.#reserve = keyBytes + SLACK;
  }

  beginLine(): void {
    this.#makeRoom(0);
    this.#lineStart = this.at;
  }

  /** Each key was written with a comma before it. The first becomes the opening bracket. */
  endLine(): number {
    if (this.at === this.#lineStart) this.at++;
    this.buffer[this.#lineStart] = OPEN;
    this.buffer[this.at++] = CLOSE;
    this.buffer[this.at++] = LINE_FEED;
    return this.at - this.#lineStart - 1;
  }

  value(value: Value): void {
    if (typeof value === 'string' ? this.#plainText(value) : this.#wholeNumber(value)) return;
    const json = jsonOfValue(value);
    this.#makeRoom(json.length < KIB ? json.length * 3 : Buffer.byteLength(json));
    this.at += this.buffer.write(json, this.at);
  }

  take(): Buffer {
    const start = this.#taken;
    this.#taken = this.at;
    return this.buffer.subarray(start, this.at);
  }

  #wholeNumber(value: number): boolean {
    if (value !== (value & 0x7fffffff)) return false;
    this.#makeRoom(SLACK);
    let end = this.at + 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) end++;
    for (let at = end - 1, rest = value; at >= this.at; at--, rest = (rest / 10) | 0)
      this.buffer[at] = ZERO + (rest % 10);
    this.at = end;
    return true;
  }

  /** Only for text that needs no escape: short text with up to two bytes for a character, and long text in ASCII. */
  #plainText(text: string): boolean {
    const { length } = text;
    if (length > SHORT_TEXT && NOT_PLAIN.test(text)) return false;
    this.#makeRoom(length + SHORT_TEXT + SLACK);
    const { buffer } = this;
    let { at } = this;
    buffer[at++] = QUOTE;
    if (length > SHORT_TEXT) at += buffer.write(text, at, 'latin1');
    else {
      for (let index = 0; index < length; index++) {
        const code = text.charCodeAt(index);
        if (code < 0x20 || code > 0x7ff || code === QUOTE || code === BACKSLASH) return false;
        if (code > 0x7f) buffer[at++] = 0xc0 | (code >> 6);
        buffer[at++] = code > 0x7f ? 0x80 | (code & 0x3f) : code;
      }
    }
    buffer[at++] = QUOTE;
    this.at = at;
    return true;
  }

  #makeRoom(bytes: number): void {
    if (this.at + bytes + this.#reserve <= this.buffer.length) return;
    const pending = this.at - this.#taken;
    const next = Buffer.allocUnsafeSlow(
      Math.max(FIRST_BLOCK, Math.min(BLOCK, 4 * this.buffer.length), 2 * pending + bytes + this.#reserve),
    );
    this.buffer.copy(next, 0, this.#taken, this.at);
    this.#lineStart -= this.#taken;
    this.buffer = next;
    this.view = new DataView(next.buffer);
    this.at = pending;
    this.#taken = 0;
  }
}

/** Statements that write a key, four bytes at a time. */
function keyWriter(key: Buffer): string {
  const padded = Buffer.concat([key, Buffer.alloc(3)]);
  const words = Array.from({ length: Math.ceil(key.length / 4) }, (_, word) => word * 4);
  const stores = words.map((offset) => `out.view.setInt32(out.at + ${offset}, ${padded.readInt32LE(offset)}, true);`);
  return `${stores.join(' ')} out.at += ${key.length};`;
}

interface Compiled {
  readonly keyBytes: number;
  readonly writeValues: (out: Lines, row: Row) => void;
}

/** By the names of the columns, so that the next user's tables need no new code. */
const compiled = new Map<string, Compiled>();

function compile(columns: readonly string[]): Compiled {
  const keys = columns.map((name) => Buffer.from(`,${JSON.stringify(name)}:`));
  const steps = columns.map((name, index) => {
    // A name such as `constructor` must not be found on the prototype.
    const own = name in {} ? `Object.hasOwn(row, ${JSON.stringify(name)}) && ` : '';
    return `if (${own}(value = row[${JSON.stringify(name)}]) !== undefined) { ${keyWriter(keys[index] as Buffer)} out.value(value); }`;
  });
  const writeValues = new Function('out', 'row', `let value; ${steps.join('\n')}`) as Compiled['writeValues'];
  return { keyBytes: Buffer.concat(keys).length, writeValues };
}

/**
 * Writes rows as JSON lines, with their values in the order of `columns`. Compiled for those columns, it takes about
 * half the time of JSON.stringify followed by encoding the text.
 */
export function rowEncoder(columns: readonly string[]): (rows: readonly Row[]) => EncodedRows {
  const names = JSON.stringify(columns);
  const { keyBytes, writeValues } = compiled.get(names) ?? compile(columns);
  if (compiled.size < KEPT_ENCODERS) compiled.set(names, { keyBytes, writeValues });
  const out = new Lines(keyBytes);

  return (rows) => {
    const longest = { index: 0, length: 0 };
    for (let index = 0; index < rows.length; index++) {
      out.beginLine();
      writeValues(out, rows[index] as Row);
      const length = out.endLine();
      if (length > longest.length) Object.assign(longest, { index, length });
    }
    return { bytes: out.take(), longest };
  };
}
