import { isUtf8 } from 'node:buffer';
import { isLosslessNumber, LosslessNumber, stringify } from 'lossless-json';

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);
}

/**
 * JSON.parse would round numbers, so each waits in a list, and its index takes its place. The parser of lossless-json
 * builds strings by the character, which takes thirty times their size.
 */
function parseKeepingNumbers(text: string): unknown {
  const numbers: LosslessNumber[] = [];
  const parts: string[] = [];
  let taken = 0;
  let inString = false;
  for (const { 0: token, index } of text.matchAll(/\\.|"|[-\d][-+.\deE]*/g)) {
    if (token === '"') inString = !inString;
    else if (!inString) {
      parts.push(text.slice(taken, index), String(numbers.push(new LosslessNumber(token)) - 1));
      taken = index + token.length;
    }
  }
  return JSON.parse(parts.join('') + text.slice(taken), (_key, value) =>
    typeof value === 'number' ? numbers[value] : value,
  );
}

/** The object in a blob column, with its numbers as LosslessNumbers. Undefined if the bytes hold no JSON object. */
export function readJsonBlob(base64: string): JsonObject | undefined {
  try {
    const bytes = Buffer.from(base64, 'base64');
    const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
    const value = parseKeepingNumbers(text);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** OX reads these columns as ASCII, so every other character is escaped. */
export function writeJsonBlob(value: JsonObject | readonly unknown[]): string {
  const escaped = (stringify(value) ?? '{}').replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return Buffer.from(escaped).toString('base64');
}

/** Lets `edit` change the object. The bytes stay as they are if it changes nothing, or if they hold no object. */
export function editJsonBlob(base64: string, edit: (value: JsonObject) => void): string {
  const value = readJsonBlob(base64);
  if (!value) return base64;
  const before = writeJsonBlob(value);
  edit(value);
  const after = writeJsonBlob(value);
  return after === before ? base64 : after;
}
