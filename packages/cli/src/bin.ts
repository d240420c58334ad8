#!/usr/bin/env node
import { main } from './main.js';

// An open stdin or an idle socket must not keep a finished command alive; `main` has flushed the output.
process.exit(await main(process.argv.slice(2)));
