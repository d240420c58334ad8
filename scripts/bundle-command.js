import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { build } from 'rolldown';
import loader from './command-loader.cjs';
import { noticesText, packageNotices } from './notices.js';

const DIRECTORY = 'dist/command';
export const MAIN = 'dist/cli/src/bin.js';

/** What `readOwnFile` can read. */
export const OWN_FILES = ['dist/cli/src/views/page/script.js'];

/** unzipper can read from S3, which usercopy never asks of it. Bundled, that would load the SDK with every archive. */
/** @type {import('rolldown').ExternalOptionFunction} */
const isUnzippersS3 = (name, importer) => name === '@aws-sdk/client-s3' && importer?.includes('unzipper');

/** What `startThread` can start. */
export function threadFiles() {
  const compiled = readdirSync('dist', { recursive: true, encoding: 'utf8' }).map((path) => join('dist', path));
  const threads = compiled.filter((path) => path.endsWith('.thread.js') && !path.startsWith(DIRECTORY));
  const names = new Set(threads.map((path) => basename(path)));
  if (names.size < threads.length) throw new Error(`Two of these have the same name: ${threads.join(', ')}`);
  return threads;
}

/** @param {string[]} scripts */
async function writeBytecode(scripts) {
  (await import(pathToFileURL('dist/cli/src/heap.js').href)).keepHeapSmall();
  mkdirSync(join(DIRECTORY, loader.BYTECODE));
  // V8 usually compiles a function at its first call. The flag is put back before the bytecode is saved.
  setFlagsFromString('--no-lazy');
  const compiled = scripts.map((name) => ({ name, script: loader.compile(join(DIRECTORY, name)) }));
  setFlagsFromString('--lazy');
  for (const { name, script } of compiled)
    writeFileSync(join(DIRECTORY, loader.BYTECODE, `${name}.bin`), script.createCachedData());
}

/** Joins the compiled command into a few scripts, still split where it loads something on demand. The library is not bundled. */
export async function bundleCommand() {
  const input = { usercopy: MAIN, ...Object.fromEntries(threadFiles().map((path) => [basename(path, '.js'), path])) };
  const { output } = await build({
    input,
    platform: 'node',
    // It would only say that the entry points of the packages keep it from joining some scripts.
    checks: { ineffectiveChunkOptimization: false },
    // Native code cannot be bundled. The queue's library has the same in JavaScript.
    external: (name, ...rest) => name === 'msgpackr-extract' || isUnzippersS3(name, ...rest),
    output: {
      dir: DIRECTORY,
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].main.js',
      comments: false,
    },
  });
  const scripts = output.filter((file) => file.type === 'chunk');
  await writeBytecode(scripts.map(({ fileName }) => fileName));

  copyFileSync('scripts/command-loader.cjs', join(DIRECTORY, 'loader.js'));
  for (const name of Object.keys(input)) {
    const start = `#!/usr/bin/env node\nrequire('./loader.js').run('./${name}.main.js');\n`;
    writeFileSync(join(DIRECTORY, `${name}.js`), start, { mode: 0o755 });
  }
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const manifest = { type: 'commonjs', version, imports: { '#manifest': './package.json' } };
  writeFileSync(join(DIRECTORY, 'package.json'), JSON.stringify(manifest, undefined, 2));
  for (const path of OWN_FILES) copyFileSync(path, join(DIRECTORY, basename(path)));
  const notices = packageNotices(scripts.flatMap(({ moduleIds }) => moduleIds));
  writeFileSync(join(DIRECTORY, 'LICENSES.txt'), noticesText(notices));
}
