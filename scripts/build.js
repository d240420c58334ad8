// Compiles packages/ into dist/, bundles the command, and writes the man page.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { bundleCommand } from './bundle-command.js';

rmSync('dist', { recursive: true, force: true });
// `npm run typecheck` checks the types.
const compiler = ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json', '--noCheck'];
const { status } = spawnSync(process.execPath, compiler, { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// Node looks a name such as `#archive` up in the nearest package.json, so this one leads to the compiled files.
const { version, imports } = JSON.parse(readFileSync('package.json', 'utf8'));
const compiled = JSON.stringify({ type: 'module', version, imports }, undefined, 2);
writeFileSync('dist/package.json', compiled.replace(/"\.\/packages\/(.*)\.ts"/g, '"./$1.js"'));
await bundleCommand();

const { manPage } = await import(pathToFileURL('dist/cli/src/reference/man-page.js').href);
writeFileSync('dist/usercopy.1', manPage());
