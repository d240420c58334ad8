import { UsageError } from '#errors';
import type { ConfigFile } from './config-directory.js';

/** A YAML mapping, in the order of its file. */
export type YamlMap = ReadonlyMap<unknown, unknown>;

export function isYamlMap(value: unknown): value is YamlMap {
  return value instanceof Map;
}

export function invalidOxFile({ path }: ConfigFile, cause: string): UsageError {
  return new UsageError('invalid-ox-config', `${path} ${cause}. OX cannot read it either: correct it.`);
}

/** Reads a file as OX's parser does: the last of two equal keys wins, a lone CR ends a line, and `+02:00` is text. */
export async function parseYamlMap(file: ConfigFile): Promise<YamlMap> {
  if (file.text.includes('\0')) throw invalidOxFile(file, 'is not in UTF-8');
  const { parseDocument } = (await import('yaml')).default;
  const document = parseDocument(file.text.replace(/\r\n?/g, '\n'), {
    version: '1.1',
    uniqueKeys: false,
    logLevel: 'error',
    customTags: (tags) => tags.filter((tag) => typeof tag === 'string' || tag.format !== 'TIME'),
  });
  const [error] = document.errors;
  // The parser's own message quotes the line, which may hold a password.
  if (error) throw invalidOxFile(file, `is not valid YAML at line ${error.linePos?.[0].line}`);
  const root: unknown = document.toJS({ mapAsMap: true, maxAliasCount: -1 });
  return isYamlMap(root) ? root : new Map();
}

/** The entries that have a value, as text. */
export function textEntries(map: YamlMap): Map<string, string> {
  return new Map([...map].flatMap(([key, value]) => (value === null ? [] : [[String(key), String(value)]])));
}
