import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { EXCEPTION_NAMES, OxException } from '../../packages/soap/src/ox-exception.js';
import { CODES_PAGE, codesPage, ERROR_CODES } from '../../scripts/generate-codes-page.js';

const PACKAGES = join(import.meta.dirname, '../../packages');
const sources = readdirSync(PACKAGES, { recursive: true }).filter((file) => /^[^/]+\/src\/.*\.ts$/.test(file));

/** In these files, `code` names one of OX's commands or a finding, and no error. */
const OTHER_CODES = /(ox-commands|undo\/advice|results|redact-report|views\/warnings)\.ts$/;

/** The codes that are put together from parts, by the pattern of their template. */
const BUILT = {
  'archive-*': ['archive-damaged', 'archive-invalid'],
  '*-repeated': ['login-repeated', 'email-repeated', 'display-name-repeated'],
};

/**
 * The codes that a source file gives: to an error's constructor, to a function whose first parameter is `code`, and to a
 * property or variable of that name. A template that BUILT lacks comes back as its pattern, and so fails the test.
 */
function errorCodesIn(source: string, sharedMakers: string[] = []): string[] {
  const makers = ['new \\w+Error', 'super', ...sharedMakers, ...makersIn(source)].join('|');
  const places = new RegExp(`(?:(?<!\\w)(?:${makers})\\(|\\bcode(?::| =) )\\s*((?:\`[^\`]*\`|[^,;\`{}])*)`, 'g');
  return [...source.matchAll(places)].flatMap(([, expression]) => {
    const literals = expression.matchAll(/(?<!== |\()(['`])((?:[a-z\d-]|\$\{.*?\})+)\1/g);
    return [...literals].map(([, , text]) => text.replace(/\$\{.*?\}/g, '*')).flatMap((code) => BUILT[code] ?? code);
  });
}

function makersIn(source: string, prefix = ''): string[] {
  const declarations = new RegExp(`${prefix}(\\w+)(?: = (?:async )?)?\\(\\s*code: string`, 'g');
  return [...source.matchAll(declarations)].map(([, name]) => name);
}

test('docs/codes.md is current (run: npx tsx scripts/generate-codes-page.ts)', () => {
  expect(readFileSync(CODES_PAGE, 'utf8')).toBe(codesPage());
});

test('scripts/error-codes.yaml has every error code of the source once, and no other', () => {
  const texts = sources
    .filter((file) => !OTHER_CODES.test(file))
    .map((file) => readFileSync(join(PACKAGES, file), 'utf8'));
  const sharedMakers = texts.flatMap((text) => makersIn(text, 'export function '));
  const used = new Set([
    ...texts.flatMap((text) => errorCodesIn(text, sharedMakers)),
    ...EXCEPTION_NAMES.map((name) => new OxException(name, '').code),
  ]);
  const listed = Object.values(ERROR_CODES).flatMap(Object.keys);
  expect({
    missing: [...used].filter((code) => !listed.includes(code)),
    unused: listed.filter((code) => !used.has(code)),
    twice: listed.filter((code, index) => listed.indexOf(code) !== index),
  }).toEqual({ missing: [], unused: [], twice: [] });
});

test.each([
  ["throw new UsageError(\n  'a-b',\n  'Text.');", ['a-b']],
  ["new FailureError(isFull ? 'a' : 'b', message)", ['a', 'b']],
  ["problems.push({ code: 'a', message: 'b' })", ['a']],
  ["const code = entry === 'x' ? 'a' : 'b';", ['a', 'b']],
  ["const refuse = (code: string, text: string) => {}; refuse('a', 'b');", ['a']],
  [`new RefusalError(\`\${noun}-taken\`, message)`, ['*-taken']],
])('the search finds the codes in %j', (source, codes) => {
  expect(errorCodesIn(source)).toEqual(codes);
});

test('the page has every finding that a findings.ts declares', async () => {
  const files = sources.filter((file) => basename(file) === 'findings.ts');
  const findings = (await Promise.all(files.map((file) => import(join(PACKAGES, file))))).flatMap(Object.values);
  const page = codesPage();
  expect(findings.length).toBeGreaterThan(100);
  expect(findings.filter(({ code }) => !page.includes(`| \`${code}\` |`))).toEqual([]);
});
