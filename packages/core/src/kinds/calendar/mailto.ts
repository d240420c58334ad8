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
