import type { ConfigDirectory, ConfigFile } from './config-directory.js';
import { parseTagExpression, type TagTest } from './tag-expression.js';
import { invalidOxFile, isYamlMap, parseYamlMap, textEntries } from './yaml.js';

/** Properties for the contexts and users that have certain tags. */
export interface ContextSet {
  readonly matches: TagTest;
  readonly addedTags: readonly string[];
  readonly properties: ReadonlyMap<string, string>;
}

/** What the YAML files of OX's configuration add to the config cascade. */
export interface CascadeFiles {
  /** From `contextSets/`, by file name and then in the order of each file. */
  readonly contextSets: readonly ContextSet[];
  /** From `meta/`. A property's `value` replaces the server's, and `final` names the first scope that counts. */
  readonly metadata: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

export function splitByComma(list: string | undefined): string[] {
  return list ? list.split(',').map((part) => part.trim()) : [];
}

async function contextSetsIn(file: ConfigFile): Promise<ContextSet[]> {
  return [...(await parseYamlMap(file))].map(([name, entries]) => {
    const properties = textEntries(isYamlMap(entries) ? entries : new Map());
    const matches = parseTagExpression(properties.get('withTags') ?? '');
    if (!matches) throw invalidOxFile(file, `has no valid withTags in the set ${JSON.stringify(name)}`);
    return { matches, addedTags: splitByComma(properties.get('addTags')), properties };
  });
}

export async function readCascadeFiles(directory: ConfigDirectory | undefined): Promise<CascadeFiles> {
  const contextSets: ContextSet[] = [];
  for (const file of directory?.yamlIn('contextSets') ?? []) contextSets.push(...(await contextSetsIn(file)));
  const metadata = new Map<string, ReadonlyMap<string, string>>();
  for (const file of directory?.yamlIn('meta') ?? []) {
    for (const [key, entries] of await parseYamlMap(file)) {
      if (!isYamlMap(entries)) continue;
      metadata.set(String(key), new Map([...(metadata.get(String(key)) ?? []), ...textEntries(entries)]));
    }
  }
  return { contextSets, metadata };
}
