// Compiles packages/ into dist/, bundles the command, and writes the man page.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { bundleCommand } from './bundle-command.js';

rmSync('dist', { recursive: true, force: true });
const compiler = ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json'];
const { status } = spawnSync(process.execPath, compiler, { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
await bundleCommand();

const { manPage } = await import(pathToFileURL('dist/cli/src/reference/man-page.js').href);
writeFileSync('dist/usercopy.1', manPage());
