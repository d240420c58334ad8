import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Command, debianCommand } from '../../samples/servers/debian-packages.js';

const known = new Map<string, Promise<Command>>();

/** An installed Python that has `module`; or else Debian's package, with all that the system lacks, from the cache. */
export function pythonWith(module: string): Promise<Command> {
  if (!known.has(module)) known.set(module, findPython(module));
  return known.get(module) as Promise<Command>;
}

async function findPython(module: string): Promise<Command> {
  const installed = ['/usr/bin/python3', 'python3'].find(
    (path) => spawnSync(path, ['-c', `import ${module}`]).status === 0,
  );
  if (installed) return { path: installed, env: process.env };

  // The package has no command, so it is looked for by its module, as seen from a `bin` directory.
  const found = await debianCommand(`../lib/python3/dist-packages/${module}`, [`python3-${module}`]);
  const lib = join(found.path, '../../..');
  const standardLibraries = readdirSync(lib)
    .filter((name) => /^python3\.\d+$/.test(name))
    .flatMap((name) => [join(lib, name), join(lib, name, 'lib-dynload')]);
  const unpacked = join(lib, '../bin/python3');
  return {
    path: existsSync(unpacked) ? unpacked : '/usr/bin/python3',
    env: { ...found.env, PYTHONPATH: [...standardLibraries, join(found.path, '..')].join(delimiter) },
  };
}
