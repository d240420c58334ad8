import type { Mask } from '#model';
import { parseResourceId } from './resource-id.js';

/** OX keeps these URIs in ASCII. */
export function mailto(address: string): string {
  return `mailto:${address.replace(/[^\w@.+!$&'()*,;=:~/-]/gu, encodeURIComponent)}`;
}

/** The address in lower case, or undefined for any other URI. */
export function addressIn(uri: string): string | undefined {
  if (!/^mailto:/i.test(uri)) return undefined;
  const encoded = uri.slice('mailto:'.length);
  try {
    return decodeURIComponent(encoded).toLowerCase();
  } catch {
    return encoded.toLowerCase();
  }
}

/** A resource ID stays. The address in a `mailto:` URI gets the pseudonym that it has everywhere else. */
export function maskedUri(uri: string, mask: Mask): string {
  if (parseResourceId(uri.trim())) return uri;
  const address = addressIn(uri);
  if (address === undefined) return mask.pseudonym(uri);
  const escaped = uri.includes('%') && mailto(mask.pseudonym(address));
  return escaped && escaped.length === uri.length ? escaped : `mailto:${mask.pseudonym(uri.slice('mailto:'.length))}`;
}
