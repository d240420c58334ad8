import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { debianCommand } from '../support/index.js';

/** A Python that can import `module`: an installed one, or one that uses Debian's package from the cache. */
export async function pythonWith(module) {
  for (const path of ['/usr/bin/python3', 'python3']) {
    if (spawnSync(path, ['-c', `import ${module}`]).status === 0) return { path, env: process.env };
  }
  const { path, env } = await debianCommand(`../lib/python3/dist-packages/${module}`, [`python3-${module}`]);
  const usr = join(path, '../../../..');
  const versions = readdirSync(join(usr, 'lib')).filter((name) => /^python3\.\d+$/.test(name));
  const modules = [...versions.flatMap((name) => [name, `${name}/lib-dynload`]), 'python3/dist-packages'];
  return {
    path: [join(usr, 'bin/python3'), '/usr/bin/python3'].find(existsSync),
    env: { ...env, PYTHONPATH: modules.map((name) => join(usr, 'lib', name)).join(delimiter) },
  };
}
