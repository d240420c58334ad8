import { javaTrim } from './java-properties.js';

/**
 * Fills in what OX does before it parses a configuration file: `{{NAME}}`, `{{env NAME}}` and
 * `{{file<other.properties> NAME}}`, each with an optional `:default`. A token without a value stays as it is.
 */
export function replaceTokens(
  text: string,
  fileVariables: (name: string) => ReadonlyMap<string, string> | undefined,
): string {
  return text.replace(/\{\{([^}]*)\}\}/g, (token, inner: string) => {
    const [, source = 'env', variable = ''] = /^(?:([^ ]+) )?(.*)$/s.exec(javaTrim(inner)) ?? [];
    const [, name = '', fallback] = /^(.[^:]*)(?::(.*))?$/s.exec(javaTrim(variable)) ?? [];
    if (source === 'env') return (Object.hasOwn(process.env, name) ? process.env[name] : fallback) ?? token;
    const fileName = /^file.*?<([^>]+)>/.exec(source)?.[1];
    const variables = fileName === undefined ? undefined : fileVariables(fileName);
    return variables ? (variables.get(name) ?? fallback ?? token) : token;
  });
}
