// Writes docs/commands.md, and the list of man pages in package.json, from the commands' declarations.
import { readFileSync, writeFileSync } from 'node:fs';
import { commandsPage } from '../packages/cli/src/reference/commands-page.js';
import { manPages } from '../packages/cli/src/reference/man-pages.js';

writeFileSync(new URL('../docs/commands.md', import.meta.url), commandsPage());

// npm installs only the pages that are listed by name.
const manifest = new URL('../package.json', import.meta.url);
const man = [...manPages().keys()].map((name) => `dist/man/${name}`);
writeFileSync(manifest, `${JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), man }, undefined, 2)}\n`);
