import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const DIRECTORY = 'dist/command';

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

/** @param {string[]} inputs */
function licences(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const notices = [...packages].sort().map((directory) => {
    const { name, version, license } = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8'));
    const files = readdirSync(directory).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [
      `${name} ${version} (${license})`,
      ...files.map((file) => readFileSync(join(directory, file), 'utf8')),
    ].join('\n\n');
  });
  return ['The files in this folder include the following packages.\n', ...notices].join(`\n${'-'.repeat(80)}\n`);
}

/** Joins the compiled command into a few files, still split where it loads something on demand. The library is not bundled. */
export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: { usercopy: 'dist/cli/src/bin.js' },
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
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    banner: { js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);" },
  });
  // The HTML page's script is read as a file, from beside the code that embeds it.
  copyFileSync('dist/cli/src/views/page/script.js', join(DIRECTORY, 'script.js'));
  writeFileSync(join(DIRECTORY, 'LICENSES.txt'), licences(Object.keys(metafile.inputs)));
  chmodSync(join(DIRECTORY, 'usercopy.js'), 0o755);
}
