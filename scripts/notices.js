import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The name, version and licence texts of each package that a bundle was made from.
 * @param {string[]} inputs The paths of the bundle's source files.
 */
export function packageNotices(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...packages].sort().map((directory) => {
    const { name, version, license } = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));
    const files = readdirSync(directory).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    const texts = files.map((file) => readFileSync(join(directory, file), 'utf8'));
    return [`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n');
  });
}

/** @param {string[]} notices */
export function noticesText(notices) {
  return ['usercopy includes the following software.\n', ...notices].join(`\n${'-'.repeat(80)}\n`);
}
