// Writes docs/commands.md from the commands' declarations.
import { writeFileSync } from 'node:fs';
import { commandsPage } from '../packages/cli/src/reference/commands-page.js';

writeFileSync(new URL('../docs/commands.md', import.meta.url), commandsPage());
