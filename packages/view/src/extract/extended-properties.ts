import * as z from 'zod';
import type { Value } from '#archive';
import { parseContentLine } from '#kinds';
import { inflateJson, isDeflatedJson } from '#model';
import { PROPERTIES_UNREADABLE } from './findings.js';
import type { Parameters, Properties } from './properties.js';

/** The first byte tells the format. */
const CONTENT_LINES = 0x0c;

const pair = z.object({ name: z.string(), value: z.union([z.string(), z.number(), z.boolean()]).nullish() });
const entries = z.array(pair.extend({ parameters: z.array(pair).optional() }));

/** Standard properties that OX keeps here, by type. Any other that is no X- property could change an entry's meaning. */
const TYPES = new Map([
  ...['summary', 'description', 'comment', 'contact', 'resources'].map((name) => [name, 'text'] as const),
  ['attendee', 'cal-address'],
  ['attach', 'uri'],
]);
const SINGLE = ['summary', 'description'];

const plainName = (name: string) => name.toLowerCase().replace(/[^a-z0-9-]/g, '-') || 'x-ox';

function decode(entry: Properties, stored: Value | undefined): z.infer<typeof entries> {
  const bytes = Buffer.from(String(stored ?? ''), 'base64');
  if (bytes.length === 0) return [];
  try {
    if (isDeflatedJson(bytes)) return entries.parse(inflateJson(bytes));
    if (bytes[0] === CONTENT_LINES)
      return entries.parse(
        String(bytes.subarray(1))
          .trim()
          .split(/\r?\n(?![ \t])/)
          .map(fromLine),
      );
  } catch {
    // Dealt with as an unknown format is.
  }
  entry.text('x-ox-extended', stored);
  entry.report(PROPERTIES_UNREADABLE);
  return [];
}

function fromLine(text: string): unknown {
  const line = parseContentLine(text);
  const value = line?.value.replace(/\\([\\;,nN])/g, (_, character) => (/n/i.test(character) ? '\n' : character));
  return line && { name: line.name, value, parameters: [...line.parameters].map(([name, value]) => ({ name, value })) };
}

function asParameters(pairs: readonly z.infer<typeof pair>[]): Parameters {
  // ical.js writes VALUE itself.
  const kept = pairs.filter(({ name }) => plainName(name) !== 'value');
  return Object.fromEntries(kept.map(({ name, value }) => [plainName(name), String(value ?? '')]));
}

/** A column `extendedParameters`. */
export function extendedParameters(entry: Properties, stored: Value | undefined): Parameters {
  return asParameters(decode(entry, stored));
}

/** A column `extendedProperties`. */
export function addExtendedProperties(entry: Properties, stored: Value | undefined): void {
  for (const property of decode(entry, stored)) {
    const [name, value, parameters] = [
      plainName(property.name),
      String(property.value ?? ''),
      asParameters(property.parameters ?? []),
    ];
    const type = SINGLE.includes(name) && entry.has(name) ? undefined : TYPES.get(name);
    if (type) entry.add(name, name === 'attach' && parameters.encoding ? 'binary' : type, value, parameters);
    else entry.text(name.startsWith('x-') ? name : `x-ox-${name}`, value, parameters);
  }
}
