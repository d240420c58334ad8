import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '..');
const ENTRIES = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).imports;

/** What each package builds on. It may also import whatever those may. */
const BUILDS_ON = {
  errors: [],
  runtime: [],
  archive: ['errors', 'runtime'],
  filestore: ['errors', 'runtime'],
  ox: ['errors', 'runtime'],
  model: ['archive', 'filestore', 'ox'],
  kinds: ['model'],
  move: ['kinds'],
  view: ['move'],
  redact: ['move'],
  batch: ['move'],
  api: ['view', 'redact', 'batch'],
  soap: ['api'],
  rmi: ['soap'],
  cli: ['rmi'],
};
const allowedFor = (name) => BUILDS_ON[name].flatMap((below) => [below, ...allowedFor(below)]);

function importsBelow(directory) {
  return readdirSync(join(ROOT, directory), { recursive: true })
    .map((file) => join(directory, file))
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) =>
      [...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:\bfrom |\bimport\(|^(import ))'([^']+)'/gm)].map(
        ([, bare, target]) => ({
          file,
          target,
          forItsEffect: bare !== undefined,
          path: target.startsWith('.') ? relative(ROOT, join(ROOT, dirname(file), target)) : undefined,
        }),
      ),
    );
}

const imports = importsBelow('packages')
  .filter(({ file }) => file.split(sep)[2] === 'src')
  .map((it) => ({ ...it, from: it.file.split(sep)[1] }));
const named = imports.filter(({ target }) => target.startsWith('#') && target !== '#manifest');

test('every package has its place', () => {
  expect(readdirSync(join(ROOT, 'packages')).sort()).toEqual(Object.keys(BUILDS_ON).sort());
});

test('a package imports only the packages below it', () => {
  expect(named.length).toBeGreaterThan(100);
  const upwards = named.filter((it) => !allowedFor(it.from).includes(it.target.slice(1).split('/')[0]));
  expect(upwards).toEqual([]);
});

test('a package is imported by name, through an entry point that package.json lists', () => {
  expect(imports.filter(({ from, path }) => path && !path.startsWith(join('packages', from, 'src')))).toEqual([]);
  expect(named.filter(({ target }) => !(target in ENTRIES))).toEqual([]);
});

test('nothing is imported for its side effect', () => {
  expect(imports.filter(({ forItsEffect }) => forItsEffect)).toEqual([]);
});

test.each(Object.keys(BUILDS_ON).filter((name) => `#${name}` in ENTRIES))(
  'the entry of %s says what it is for',
  (name) => {
    expect(readFileSync(join(ROOT, ENTRIES[`#${name}`]), 'utf8')).toMatch(/^(\/\/\/ .*\n)?\/\/ \w.*\.\n/);
  },
);

test.each([
  ['archiver', 'archive'],
  ['unzipper', 'archive'],
  ['@aws-sdk/client-s3', 'filestore'],
  ['mysql2', 'ox'],
  ['cac', 'cli'],
])('%s is used by the package %s alone', (module, owner) => {
  const users = imports.filter(({ target }) => target === module || target.startsWith(`${module}/`));
  expect([...new Set(users.map(({ from }) => from))]).toEqual([owner]);
});

test('the samples import nothing from the tests', () => {
  const all = importsBelow('samples');
  expect(all.length).toBeGreaterThan(100);
  expect(all.filter(({ path }) => path?.split(sep).includes('test'))).toEqual([]);
});
