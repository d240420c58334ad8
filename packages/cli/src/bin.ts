import { keepHeapSmall } from './heap.js';

keepHeapSmall();

// Should Node run out of work before `main` ends, that must not look like success.
process.exitCode = 1;

// An open stdin or an idle socket must not keep a finished command alive; `main` has flushed the output.
// There is no `await` here, because the bundle is CommonJS.
void import('./main.js').then(({ main }) => main(process.argv.slice(2))).then((code) => process.exit(code));
