import { basename } from 'node:path';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { embeddedText } from './own-files.js';

const RUNS_FROM_SOURCE = import.meta.url.endsWith('.ts');

/**
 * Starts `new URL('./NAME.thread.js', import.meta.url)` in a worker thread. The build finds the file by that ending.
 * NAME must be unique among the packages, and the file must not `await` at its top level.
 */
export function startThread(url: URL, options: Omit<WorkerOptions, 'eval' | 'execArgv'> = {}): Worker {
  const code = embeddedText(basename(url.pathname)) ?? (RUNS_FROM_SOURCE ? sourceLoader(url) : undefined);
  // A flag of the calling program, such as --input-type, could keep the thread from starting.
  return new Worker(code ?? url, { ...options, eval: code !== undefined, execArgv: [] });
}

/** Only tests and scripts run the TypeScript files, and they have tsx. */
function sourceLoader(url: URL): string {
  const source = JSON.stringify(url.href.replace(/\.js$/, '.ts'));
  return `import('tsx/esm/api').then(({ register }) => register()).then(() => import(${source}));`;
}
