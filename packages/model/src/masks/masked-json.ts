import { isLosslessNumber } from 'lossless-json';
import { isJsonObject, readJsonBlob, writeJsonBlob } from '../codecs/ascii-json.js';
import type { Mask, Privacy, PrivacyCodec } from '../role.js';

/** The keys that may stay, at any depth, each with the privacy of its texts and numbers. Arrays count as their key. */
export type JsonPrivacy = Readonly<Record<string, Privacy>>;

/** Keeps the structure, booleans and nulls. Any other key becomes a pseudonym, its text filler, and its number 0. */
export function maskJson(json: unknown, keys: JsonPrivacy, mask: Mask): unknown {
  const walk = (value: unknown, privacy: Privacy): unknown => {
    if (typeof value === 'string') return mask.apply(privacy, value) ?? mask.filler(value);
    if (typeof value === 'number' || isLosslessNumber(value))
      return mask.apply(privacy, String(value)) === String(value) ? value : 0;
    if (Array.isArray(value)) return value.map((item) => walk(item, privacy));
    if (!isJsonObject(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => {
        const known = Object.hasOwn(keys, key) ? keys[key] : undefined;
        return [known ? key : mask.unlisted(key), walk(item, known ?? 'remove')];
      }),
    );
  };
  return walk(json, 'remove');
}

/** For a blob column with a JSON object. Bytes that hold none become as many that hold none either. */
export function maskedJsonBlob(keys: JsonPrivacy): PrivacyCodec {
  return (base64, mask) => {
    const json = readJsonBlob(base64);
    const masked = json && maskJson(json, keys, mask);
    if (isJsonObject(masked)) return writeJsonBlob(masked);
    return Buffer.alloc(Buffer.byteLength(base64, 'base64'), 'x').toString('base64');
  };
}
