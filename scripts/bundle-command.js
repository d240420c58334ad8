import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { noticesText, packageNotices } from './notices.js';

const DIRECTORY = 'dist/command';
export const MAIN = 'dist/cli/src/bin.js';

/** What `readOwnFile` can read. */
export const OWN_FILES = ['dist/cli/src/views/page/script.js'];

/** What an export or an import loads. As hundreds of separate files they take longer than moving a small user. */
const BUNDLED = [
  '@aws-sdk/client-s3',
  'archiver',
  'cac',
  'kysely',
  'lossless-json',
  'mysql2',
  'p-map',
  'unzipper',
  'yaml',
  'zod',
];

/** unzipper can read from S3, which usercopy never asks of it. Bundled, that would load the SDK with every archive. */
/** @type {import('esbuild').Plugin} */
const withoutUnzippersS3 = {
  name: 'without-unzippers-s3',
  setup({ onResolve }) {
    onResolve({ filter: /^@aws-sdk\/client-s3$/ }, ({ importer }) =>
      importer.includes('unzipper') ? { external: true } : undefined,
    );
  },
};

/** What `startThread` can start. */
export function threadFiles() {
  const compiled = readdirSync('dist', { recursive: true, encoding: 'utf8' }).map((path) => join('dist', path));
  const threads = compiled.filter((path) => path.endsWith('.thread.js') && !path.startsWith(DIRECTORY));
  const names = new Set(threads.map((path) => basename(path)));
  if (names.size < threads.length) throw new Error(`Two of these have the same name: ${threads.join(', ')}`);
  return threads;
}

/** Joins the compiled command into a few files, still split where it loads something on demand. The library is not bundled. */
export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: [
      { in: MAIN, out: 'usercopy' },
      ...threadFiles().map((path) => ({ in: path, out: basename(path, '.js') })),
    ],
    outdir: DIRECTORY,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    // Names stay, for stack traces and profiles.
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    plugins: [withoutUnzippersS3],
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    banner: { js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);" },
  });
  for (const path of OWN_FILES) copyFileSync(path, join(DIRECTORY, basename(path)));
  writeFileSync(join(DIRECTORY, 'LICENSES.txt'), noticesText(packageNotices(Object.keys(metafile.inputs))));
  chmodSync(join(DIRECTORY, 'usercopy.js'), 0o755);
}
