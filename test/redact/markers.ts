import { inflateSync } from 'node:zlib';
import { KINDS } from '#kinds';
import { unpackZip } from '../support/edit-archive.js';
import { type SchemaVersion, schemaDefinition } from '../support/index.js';

export const MARKER = 'Qzmarkzq';

/** Every declared table that the version has, with the schema's columns. */
export function declaredTables(version: SchemaVersion) {
  return KINDS.flatMap((kind) =>
    kind.tables.flatMap((table) => {
      const definition = schemaDefinition(version).user[table.name];
      return definition ? [{ kind: kind.name, table, columns: definition.columns }] : [];
    }),
  );
}

function attempt<T>(decode: () => T): T[] {
  try {
    return [decode()];
  } catch {
    return [];
  }
}

/** The text, and all that can be decoded from it: JSON, base64, zlib, percent escapes and folded lines, to any depth. */
export function readings(text: string, depth = 6): string[] {
  if (depth === 0 || text.length < 4) return [text];
  const decoded = [...attempt(() => decodeURIComponent(text)), text.replace(/\r?\n[ \t]/g, '')];
  for (const literal of text.match(/"(?:[^"\\]|\\.)*"/g) ?? []) decoded.push(...attempt(() => JSON.parse(literal)));
  if (/^[A-Za-z0-9+/]+=*$/.test(text)) {
    const bytes = Buffer.from(text, 'base64');
    decoded.push(bytes.toString(), ...attempt(() => inflateSync(bytes.subarray(1)).toString()));
  }
  return [text, ...[...new Set(decoded)].filter((part) => part !== text).flatMap((part) => readings(part, depth - 1))];
}

/** The entries of an archive whose name or content matches in any reading, each with the shortest such reading. */
export async function findIn(archive: string, pattern: RegExp): Promise<string[]> {
  const found: string[] = [];
  for (const [name, content] of await unpackZip(archive)) {
    const hits = [name, ...readings(content.toString())].filter((text) => pattern.test(text));
    const [shortest] = hits.sort((one, other) => one.length - other.length);
    if (shortest !== undefined) found.push(`${name}: ${shortest.slice(0, 200)}`);
  }
  return found;
}
