// Compiles packages/ into dist/, bundles the command, and writes the man pages.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

const { manPages } = await import(pathToFileURL('dist/cli/src/reference/man-pages.js').href);
mkdirSync('dist/man');
for (const [name, text] of manPages()) writeFileSync(`dist/man/${name}`, text);
