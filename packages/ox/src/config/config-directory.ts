import type { Stats } from 'node:fs';
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, join, sep } from 'node:path';
import { codeOf, messageOf, UsageError } from '#errors';
import { javaTrim, parseJavaProperties } from './java-properties.js';
import { replaceTokens } from './replace-tokens.js';

export const CONNECTOR_FILE = 'dbconnector.yaml';

/** The folders whose YAML files belong to the config cascade. */
const CASCADE_FOLDERS = ['contextSets', 'meta'] as const;
type CascadeFolder = (typeof CASCADE_FOLDERS)[number];

export interface ConfigFile {
  readonly path: string;
  readonly text: string;
}

/** What usercopy needs of OX's configuration directory, read as OX reads it. */
export interface ConfigDirectory {
  /** The keys of all properties files, with trimmed values. Of two files that set a key, the later path wins. */
  readonly properties: ReadonlyMap<string, string>;
  /** The file of that name nearest to the top, with its tokens replaced. */
  file(name: string): ConfigFile | undefined;
  /** The YAML files in and below that folder, in the order of their paths. */
  yamlIn(folder: CascadeFolder): ConfigFile[];
}

export async function readConfigDirectory(directory: string): Promise<ConfigDirectory> {
  if (!(await statIfPresent(directory))?.isDirectory()) {
    throw new UsageError(
      'ox-config-not-found',
      `There is no directory ${directory}. Give --ox-config the directory that holds OX's configdb.properties.`,
    );
  }
  const raw: ConfigFile[] = [];
  const isYamlIn = (folder: CascadeFolder, path: string) =>
    path.startsWith(join(directory, folder, sep)) && /\.ya?ml$/.test(path);
  for await (const path of filesBelow(directory, [])) {
    const isYaml = basename(path) === CONNECTOR_FILE || CASCADE_FOLDERS.some((folder) => isYamlIn(folder, path));
    if (!isYaml && !isProperties(path)) continue;
    // OX decodes every file as UTF-8, whatever it is in, and keeps a byte-order mark. So does Node.
    raw.push({ path, text: await readFile(path, 'utf8').catch((error) => unreadable(path, error)) });
  }
  const fileVariables = (name: string) => {
    const file = nearest(raw, name);
    return file && parseJavaProperties(file.text);
  };
  const files = raw.map(({ path, text }) => ({ path, text: replaceTokens(text, fileVariables) }));
  const properties = new Map<string, string>();
  for (const { text } of files.filter(({ path }) => isProperties(path))) {
    // OX ignores the whole of a file with a malformed escape.
    for (const [key, value] of parseJavaProperties(text) ?? []) properties.set(javaTrim(key), javaTrim(value));
  }
  return {
    properties,
    file: (name) => nearest(files, name),
    yamlIn: (folder) => files.filter(({ path }) => isYamlIn(folder, path)),
  };
}

export async function statIfPresent(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    return ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error) ?? '') ? undefined : unreadable(path, error);
  }
}

/** Follows symbolic links, of which a mounted Kubernetes volume consists, but not in a circle. */
async function* filesBelow(directory: string, above: readonly string[]): AsyncGenerator<string> {
  const real = await realpath(directory);
  if (above.includes(real)) return;
  const names = await readdir(directory).catch((error) => unreadable(directory, error));
  for (const name of names.sort()) {
    const path = join(directory, name);
    const stats = await statIfPresent(path);
    if (stats?.isDirectory()) yield* filesBelow(path, [...above, real]);
    else if (stats?.isFile()) yield path;
  }
}

function isProperties(path: string): boolean {
  return path.toLowerCase().endsWith('.properties');
}

function nearest(files: readonly ConfigFile[], name: string): ConfigFile | undefined {
  const depth = ({ path }: ConfigFile) => path.split(sep).length;
  return files.filter(({ path }) => basename(path) === name).sort((a, b) => depth(a) - depth(b))[0];
}

/** Any file may hold any key, so going on without one could mean other settings than OX has. */
function unreadable(path: string, error: unknown): never {
  throw new UsageError(
    'ox-config-unreadable',
    `Cannot read ${path} in OX's configuration (${codeOf(error) ?? messageOf(error)}). Run usercopy as OX's user or as root.`,
    { cause: error },
  );
}
