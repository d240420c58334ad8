import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { loginsOf, twoContexts } from '../cli/two-contexts.js';
import { tempDirectory } from '../support/index.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const ECONOMY = ['--prefer-offline', '--no-audit', '--no-fund'];
const INSTALL_MS = 900_000;

/** What `npm test` and git hooks set would tie a command to this checkout. The user's npm settings stay. */
const TIED =
  /^(npm_(package|lifecycle|config_(local_|global_)?prefix)|GIT_(DIR|INDEX_FILE|WORK_TREE)|USERCOPY_|NODE_ENV)/;
const cleanEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !TIED.test(name)));

async function run(cwd, command, args, env = {}) {
  const options = { cwd, env: { ...cleanEnv, ...env }, maxBuffer: 2 ** 26 };
  const { stdout } = await promisify(execFile)(command, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** A repository of the checkout's files as they are now. Packing rebuilds dist/, which other tests are using. */
async function copyOfCheckout() {
  const copy = tempDirectory();
  const listed = await run(CHECKOUT, 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const path of listed.split('\0').filter((each) => each && existsSync(join(CHECKOUT, each)))) {
    cpSync(join(CHECKOUT, path), join(copy, path));
  }
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  await run(copy, 'git', ['init', '--quiet']);
  await run(copy, 'git', ['add', '--all']);
  await run(copy, 'git', [...author, 'commit', '--quiet', '--message', 'Copy']);
  return copy;
}

async function projectWith(dependency) {
  const project = tempDirectory();
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  await run(project, 'npm', ['install', ...ECONOMY, dependency]);
  return project;
}

async function expectToMoveAUser(usercopy) {
  const installation = await twoContexts();
  const cwd = tempDirectory();
  const env = { USERCOPY_OX_CONFIG: installation.oxConfig, USERCOPY_STATE_DIR: tempDirectory() };
  await run(cwd, usercopy, ['export', '--context', '1', '--user', 'anna', '-o', 'anna.zip'], env);
  await run(cwd, usercopy, ['import', 'anna.zip', '--context', '2'], env);
  expect(await loginsOf(installation, 2)).toContainEqual([5, 'anna']);
  return (line) => run(cwd, usercopy, line.split(' '), env);
}

let repository: string;
let prefix: string;
beforeAll(async () => {
  repository = await copyOfCheckout();
  symlinkSync(join(CHECKOUT, 'node_modules'), join(repository, 'node_modules'));
  prefix = tempDirectory();
  const tarball = (await run(repository, 'npm', ['pack', '--pack-destination', prefix])).trim().split('\n').at(-1);
  await run(prefix, 'npm', ['install', '--global', '--prefix', prefix, ...ECONOMY, join(prefix, tarball)]);
}, INSTALL_MS);

test('the tarball installs a command that moves a user and checks a master password', async () => {
  const usercopy = await expectToMoveAUser(join(prefix, 'bin/usercopy'));
  expect(await usercopy('-c 2 -d 1 -u carl -A oxadminmaster -P secret')).toBe(
    'user carl copied from context 2 to context 1 with new user id 5\n',
  );
});

test('the tarball installs the man page, and brings the systemd unit', () => {
  expect(readFileSync(join(prefix, 'share/man/man1/usercopy.1'), 'utf8')).toMatch(
    /^\.TH USERCOPY 1 .*usercopy\\-export\(1\)/s,
  );
  expect(readFileSync(join(prefix, 'share/man/man1/usercopy-export.1'), 'utf8')).toContain('\\-\\-include');
  const unit = readFileSync(join(prefix, 'lib/node_modules/usercopy/samples/systemd/usercopy.service'), 'utf8');
  expect(unit).toMatch(/^ExecStart=.*usercopy serve/m);
});

test('every file that the installed manual links to is installed', () => {
  const root = join(prefix, 'lib/node_modules/usercopy');
  const pages = readdirSync(root, { recursive: true }).filter((path) => /^(?!node_modules).*\.md$/.test(path));
  const links = pages.flatMap((page) =>
    [...readFileSync(join(root, page), 'utf8').matchAll(/\]\((?!\w+:)([^)#]+)/g)].map(([, to]) =>
      join(dirname(page), to),
    ),
  );
  expect(links).toContain('docs/commands.md');
  expect(links.filter((path) => !existsSync(join(root, path)))).toEqual([]);
});

test('the repository installs as a git URL, and moves a user', { timeout: INSTALL_MS }, async () => {
  const project = await projectWith(`git+${pathToFileURL(repository)}`);
  await expectToMoveAUser(join(project, 'node_modules/.bin/usercopy'));
});

test("the library manual's examples compile strictly against the installed package, and print what they say", async () => {
  const manual = readFileSync(join(CHECKOUT, 'docs/library.md'), 'utf8');
  const examples = [...manual.matchAll(/^```ts\n(.*?)^```$/gms)].map(([, source]) => source);
  expect(examples.length).toBeGreaterThanOrEqual(4);
  const project = join(prefix, 'lib/program');
  mkdirSync(project);
  for (const [index, source] of examples.entries()) writeFileSync(join(project, `example-${index}.mts`), source);
  const misuse = "import { copyUser } from 'usercopy';\n// @ts-expect-error\nawait copyUser({ user: true });\n";
  writeFileSync(join(project, 'misuse.mts'), misuse);
  const compilerOptions = {
    strict: true,
    exactOptionalPropertyTypes: true,
    skipLibCheck: false,
    module: 'nodenext',
    target: 'es2022',
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  await run(project, process.execPath, [join(CHECKOUT, 'node_modules/typescript/bin/tsc')]);

  const installations = { old: await twoContexts(), new: await twoContexts() };
  for (const [name, { oxConfig }] of Object.entries(installations)) {
    cpSync(oxConfig, join(project, name, 'etc'), { recursive: true });
  }
  for (const [index, source] of examples.entries()) {
    const printed = await run(project, process.execPath, [`example-${index}.mjs`], { XDG_STATE_HOME: tempDirectory() });
    expect(printed).toBe(source.match(/(?<=^\/\/ prints: ).*\n/gm).join(''));
  }
  expect(await loginsOf(installations.old, 2)).toContainEqual([5, 'anna']);
  expect(await loginsOf(installations.new, 2)).toContainEqual([5, 'anna']);
});
