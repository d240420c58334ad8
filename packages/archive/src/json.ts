import type { Limits, Row } from './contracts.js';
import { damage, printable } from './damage.js';
import { pastReadLimit } from './limits.js';
import { KIB } from './sizes.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** Up to this length, parsing a line costs little whatever it holds. */
const HARMLESS_LINE = 64 * KIB;

/** Measures the text, so that a hostile nesting is never built in memory. */
export function nestsDeeperThan(text: string, limit: number): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++depth > limit) return true;
  }
  return false;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(end - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

/**
 * Throws an ArchiveError: `limit-exceeded` or `json-malformed`. The message names `entry`, if given, and never
 * quotes the text, which may hold secrets.
 */
export function parseJson(text: string, limits: Limits, entry?: string): unknown {
  const place = entry === undefined ? {} : { entry };
  if (nestsDeeperThan(text, limits.jsonDepth)) {
    throw pastReadLimit(`The nesting of ${entry ?? 'a JSON value'}`, limits, 'jsonDepth', place);
  }
  try {
    return JSON.parse(text);
  } catch {
    throw damage('json-malformed', `${entry ?? 'The value'} is not valid JSON.`, place);
  }
}

/** Throws the ArchiveError `row-malformed` unless the line is a flat JSON object of strings, numbers and nulls. */
export function parseRow(line: string, limits: Limits): Row {
  if (line.length > HARMLESS_LINE && nestsDeeperThan(line, 1)) throw nestedRow(line, limits);
  let parsed: unknown;
  try {
    parsed = JSON.parse(line);
  } catch {
    throw malformedRow('is not valid JSON');
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) throw malformedRow('is no JSON object');

  const row = parsed as Record<string, unknown>;
  const hasEscapes = line.includes('\\u');
  let hasNulls = false;
  for (const column in row) {
    const value = row[column];
    if (typeof value === 'string') {
      // Half a surrogate pair has no UTF-8 form, so a database would get another character.
      if (hasEscapes && !value.isWellFormed()) throw malformedRow(`has broken Unicode in "${printable(column)}"`);
    } else if (value === null) hasNulls = true;
    else if (typeof value === 'object') throw nestedRow(line, limits);
    else if (!Number.isFinite(value)) throw malformedRow(`has neither text nor a number in "${printable(column)}"`);
  }
  return (hasNulls ? Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) : row) as Row;
}

function nestedRow(line: string, { jsonDepth }: Limits) {
  const beyond = nestsDeeperThan(line, jsonDepth) ? `, even past the json-depth limit of ${jsonDepth}` : '';
  return malformedRow(`is nested${beyond}, but a row holds only text and numbers`);
}

function malformedRow(fault: string) {
  return damage('row-malformed', `The row ${fault}.`);
}
