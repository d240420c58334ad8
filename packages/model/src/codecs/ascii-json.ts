import { isUtf8 } from 'node:buffer';
import { isLosslessNumber, parse, stringify } from 'lossless-json';

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);
}

/** The object in a blob column, with its numbers as LosslessNumbers. Undefined if the bytes hold no JSON object. */
export function readJsonBlob(base64: string): JsonObject | undefined {
  try {
    const bytes = Buffer.from(base64, 'base64');
    const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
    // Of a repeated key OX, like JavaScript, takes the last.
    const value = parse(text, null, { onDuplicateKey: ({ newValue }) => newValue });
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
