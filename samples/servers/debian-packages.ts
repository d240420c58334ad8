import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);

export interface Command {
  readonly path: string;
  /** The environment to run it in, which finds its libraries. */
  readonly env: NodeJS.ProcessEnv;
}

/**
 * Finds an installed command. Failing that, on Debian and Ubuntu, unpacks `packages` and the dependencies that the
 * system lacks into a cache folder. Nothing is installed, and no privilege is needed.
 */
export async function debianCommand(name: string, packages: readonly string[]): Promise<Command> {
  const installed = findInstalled(name);
  if (installed) return { path: installed, env: process.env };
  if (!findInstalled('apt-get') || !findInstalled('dpkg')) {
    throw new Error(`"${name}" is not on the PATH. Install what Debian calls ${packages.join(' and ')}.`);
  }
  const root = await unpacked(packages);
  const path = findIn(name, [join(root, 'usr/bin'), join(root, 'usr/sbin')]);
  if (!path) throw new Error(`"${name}" is not in ${packages.join(' or ')}, unpacked in ${root}.`);
  const libraries = [...(await libraryDirectories(root)), process.env.LD_LIBRARY_PATH].filter(Boolean);
  return { path, env: { ...process.env, LD_LIBRARY_PATH: libraries.join(delimiter) } };
}

function findInstalled(name: string): string | undefined {
  return findIn(name, [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin']);
}

function findIn(name: string, directories: readonly string[]): string | undefined {
  return directories.map((directory) => join(directory, name)).find((path) => existsSync(path));
}

async function libraryDirectories(root: string): Promise<string[]> {
  const directories: string[] = [];
  for (const parent of [join(root, 'usr/lib'), join(root, 'lib')].filter((path) => existsSync(path))) {
    const architectures = (await readdir(parent)).filter((name) => name.includes('-linux-'));
    directories.push(parent, ...architectures.map((name) => join(parent, name)));
  }
  return directories;
}

/** Runs that race each unpack on their own; the first rename wins, so the folder is whole or absent. */
async function unpacked(packages: readonly string[]): Promise<string> {
  const release = /^VERSION_CODENAME=(\w+)/m.exec(await readFile('/etc/os-release', 'utf8'))?.[1] ?? 'unknown';
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'usercopy', `${release}-${process.arch}`);
  const root = join(cache, packages.join('+'));
  if (existsSync(root)) return root;

  await mkdir(cache, { recursive: true });
  const work = await mkdtemp(join(cache, 'unpacking-'));
  try {
    for (const file of await download(packages, work)) await run('dpkg', ['-x', file, 'root'], { cwd: work });
    await rename(join(work, 'root'), root);
  } catch (cause) {
    if (!existsSync(root)) throw new Error(`Cannot fetch ${packages.join(' and ')}. Install them instead.`, { cause });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
  return root;
}

async function download(packages: readonly string[], work: string): Promise<string[]> {
  await mkdir(join(work, 'lists/partial'), { recursive: true });
  await mkdir(join(work, 'cache/archives/partial'), { recursive: true });
  const options = [`Dir::State::Lists=${work}/lists`, `Dir::Cache=${work}/cache`, 'Debug::NoLocking=1'];
  const apt = (...args: string[]) =>
    run('apt-get', [...options.flatMap((option) => ['-o', option]), ...args], {
      cwd: work,
      env: { ...process.env, LC_ALL: 'C' },
    });

  await apt('update');
  const plan = await apt('--simulate', '--no-install-recommends', 'install', ...packages);
  const lacking = plan.stdout.match(/(?<=^Inst )\S+/gm) ?? [];
  await apt('download', ...new Set([...packages, ...lacking]));
  return (await readdir(work)).filter((name) => name.endsWith('.deb'));
}
