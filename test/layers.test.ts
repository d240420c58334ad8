import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const PACKAGES = join(import.meta.dirname, '..', 'packages');

/** Every import of every source file: the importing package, the file, and the package or module imported. */
const imports = readdirSync(PACKAGES, { recursive: true })
  .filter((file) => file.split(sep)[1] === 'src' && file.endsWith('.ts'))
  .flatMap((file) =>
    [
      ...readFileSync(join(PACKAGES, file), 'utf8').matchAll(
        /(?:^(import type |import |export )[^;]*?from |\bimport\()'([^']+)'/gm,
      ),
    ].map(([, how, target]) => ({
      from: file.split(sep)[0],
      file,
      typeOnly: how === 'import type ',
      to: target.startsWith('.') ? relative(PACKAGES, join(PACKAGES, dirname(file), target)).split(sep)[0] : target,
    })),
  );

test('imports point one way', () => {
  const level = { cli: 4, soap: 3, core: 2, archive: 1, filestore: 1, ox: 1, errors: 0 };
  // OX's configuration says where a store is, in the filestore package's terms.
  const isAddressType = ({ from, to, typeOnly }) => from === 'ox' && to === 'filestore' && typeOnly;
  const upwards = imports.filter(
    (it) => it.to in level && it.to !== it.from && level[it.to] >= level[it.from] && !isAddressType(it),
  );
  expect(upwards).toEqual([]);
});

test.each([
  ['archiver', 'archive'],
  ['unzipper', 'archive'],
  ['@aws-sdk/client-s3', 'filestore'],
  ['mysql2', 'ox'],
  ['cac', 'cli'],
])('%s is used by the package %s alone', (module, owner) => {
  expect([
    ...new Set(imports.filter(({ to }) => to === module || to.startsWith(`${module}/`)).map(({ from }) => from)),
  ]).toEqual([owner]);
});
