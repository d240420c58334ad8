const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/**
 * Reads text as `java.util.Properties.load` does. Undefined where Java rejects it, for a malformed `\u` escape.
 * A byte-order mark is an ordinary character of the first key.
 */
export function parseJavaProperties(text: string): Map<string, string> | undefined {
  const properties = new Map<string, string>();
  for (const line of logicalLines(text)) {
    const [, rawKey = '', rawValue = ''] = /^((?:\\.|[^\\=: \t\f])*)[ \t\f]*[=:]?[ \t\f]*(.*)$/s.exec(line) ?? [];
    const [key, value] = [resolveEscapes(rawKey), resolveEscapes(rawValue)];
    if (key === undefined || value === undefined) return undefined;
    properties.set(key, value);
  }
  return properties;
}

/** Java's `trim`: control characters and the space, but no other white space. */
export function javaTrim(text: string): string {
  return text.replace(/^[\0- ]+|[\0- ]+$/g, '');
}

function* logicalLines(text: string): Generator<string> {
  let pending = '';
  for (const physical of text.split(/\r\n|\r|\n/)) {
    const line = physical.replace(/^[ \t\f]+/, '');
    if (pending === '' && /^[#!]/.test(line)) continue;
    const isContinued = /(?<!\\)(\\\\)*\\$/.test(line);
    pending += isContinued ? line.slice(0, -1) : line;
    if (isContinued || pending === '') continue;
    yield pending;
    pending = '';
  }
  if (pending !== '') yield pending;
}

function resolveEscapes(text: string): string | undefined {
  let isMalformed = false;
  const result = text.replace(/\\(?:u([0-9a-fA-F]{4})|(.))/gs, (_, hex: string | undefined, character: string) => {
    if (hex) return String.fromCharCode(Number.parseInt(hex, 16));
    isMalformed ||= character === 'u';
    return ESCAPES[character] ?? character;
  });
  return isMalformed ? undefined : result;
}
