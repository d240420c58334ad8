#!/usr/bin/env node
import { main } from './main.js';

// Should Node run out of work before `main` ends, that must not look like success.
process.exitCode = 1;

// An open stdin or an idle socket must not keep a finished command alive; `main` has flushed the output.
// There is no `await` here, because the executable is CommonJS.
void main(process.argv.slice(2)).then((code) => process.exit(code));
