import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Command, debianCommand } from '../support/index.js';

/** The package has no command, so it is looked for by its module, as seen from a `bin` directory. */
const MODULE = '../lib/python3/dist-packages/zeep';

/** An installed Python that has zeep; or else Debian's zeep, with all that the system lacks, from the package cache. */
export async function pythonWithZeep(): Promise<Command> {
  const installed = ['/usr/bin/python3', 'python3'].find((path) => spawnSync(path, ['-c', 'import zeep']).status === 0);
  if (installed) return { path: installed, env: process.env };

  const zeep = await debianCommand(MODULE, ['python3-zeep']);
  const lib = join(zeep.path, '../../..');
  const standardLibraries = readdirSync(lib)
    .filter((name) => /^python3\.\d+$/.test(name))
    .flatMap((name) => [join(lib, name), join(lib, name, 'lib-dynload')]);
  const unpacked = join(lib, '../bin/python3');
  return {
    path: existsSync(unpacked) ? unpacked : '/usr/bin/python3',
    env: { ...zeep.env, PYTHONPATH: [...standardLibraries, join(zeep.path, '..')].join(delimiter) },
  };
}
