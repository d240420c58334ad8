// A row can be as long as half of a small heap. Node keeps a long string outside the heap if it is decoded from Latin-1
// or UTF-16, so these functions let a step work on such a value in pieces, with no second copy on the heap.

import { isAscii, isUtf8, transcode } from 'node:buffer';
import type { Row, Value } from './contracts.js';
import { KIB, MIB } from './sizes.js';

const PIECE = 64 * KIB;
/** A surrogate pair or a CRLF. */
const INSEPARABLE = /^(?:[\ud800-\udbff].|\r\n)/s;

export function isLongText(value: unknown): value is string {
  return typeof value === 'string' && value.length > MIB;
}

export function decodeText(bytes: Buffer): string {
  if (bytes.length <= MIB || !isUtf8(bytes)) return bytes.toString();
  return isAscii(bytes) ? bytes.toString('latin1') : transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
}

function* piecesOf(text: string): Generator<string> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE;
    if (INSEPARABLE.test(text.slice(end - 1, end + 1))) end++;
    yield text.slice(start, end);
  }
}

export function joinText(parts: readonly string[]): string {
  return parts.some(isLongText) ? decodeText(Buffer.concat(parts.map((part) => Buffer.from(part)))) : parts.join('');
}

/** For a `change` that treats each character by itself. A long text is changed piece by piece. */
export function mapText(text: string, change: (piece: string) => string): string {
  if (!isLongText(text)) return change(text);
  return decodeText(Buffer.concat(Array.from(piecesOf(text), (piece) => Buffer.from(change(piece)))));
}

export function jsonOfValue(value: Value): string {
  if (!isLongText(value)) return JSON.stringify(value);
  return joinText(['"', mapText(value, (piece) => JSON.stringify(piece).slice(1, -1)), '"']);
}

export function jsonOfRow(row: Row): string {
  if (!Object.values(row).some(isLongText)) return JSON.stringify(row);
  const members = Object.entries(row).flatMap(([column, value]) =>
    value === undefined ? [] : [',', `${JSON.stringify(column)}:`, jsonOfValue(value)],
  );
  return joinText(['{', ...members.slice(1), '}']);
}
