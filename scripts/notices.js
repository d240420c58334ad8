import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const INTRODUCTION =
  'usercopy includes the following software. The source of Node.js is published at nodejs.org, and that of each\n' +
  'other package in the npm registry, under the name and version given here.\n';

/**
 * The name, version and licence texts of each package that a bundle was made from.
 * @param {string[]} inputs The paths of the bundle's source files.
 */
export function packageNotices(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  return [...packages].sort().map((directory) => {
    const { name, version, license } = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));
    return [`${name} ${version}${license ? ` (${license})` : ''}`, ...licenceTexts(directory)].join('\n\n');
  });
}

/**
 * A package without a licence file has its licence, if at all, at the end of its README.
 * @param {string} directory
 */
function licenceTexts(directory) {
  /** @param {RegExp} pattern */
  const texts = (pattern) =>
    readdirSync(directory)
      .filter((file) => pattern.test(file))
      .map((file) => readFileSync(join(directory, file), 'utf8'));
  const files = texts(/^(licen[cs]e|notice|copying)/i);
  return files.length > 0 ? files : texts(/^readme/i).flatMap((text) => /^Copyright.*/ms.exec(text) ?? []);
}

/** @param {string[]} notices */
export function noticesText(notices) {
  return [INTRODUCTION, ...notices].join(`\n${'-'.repeat(80)}\n`);
}
