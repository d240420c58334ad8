import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { noticesText, packageNotices } from '../notices.js';

/** The mark in Node's binary by which it learns that it carries a program. */
const FUSE = 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2';

/** A package that looks for an optional one beside itself searches from here, where only root can write. */
const OWN_URL = 'file:///usr/lib/usercopy/usercopy.js';

/** Packages try to load optional ones. They must find none, and without the warning that Node would print. */
const PRELUDE = `'use strict';
require = (name) => {
  const builtin = process.getBuiltinModule(name);
  if (builtin) return builtin;
  throw Object.assign(new Error('Cannot find module ' + name), { code: 'MODULE_NOT_FOUND' });
};`;

/**
 * Joins a program, all that it imports, and the Node that runs this script into one file. Returns their notices.
 * @param {{ main: string, threads: string[], files: string[], work: string, output: string }} parts
 */
export async function buildExecutable({ main, threads, files, work, output }) {
  if (process.platform !== 'linux' || !readFileSync(process.execPath).includes(FUSE)) {
    throw new Error(
      'This needs Linux, and a Node from nodejs.org or NodeSource. The Node of a distribution is not one file.',
    );
  }
  const nodeNotice = `Node.js ${process.versions.node}\n\n${nodeLicence()}`;
  const inputs = await bundle([main, ...threads], work);
  const assets = [...threads.map((path) => join(work, basename(path))), ...files];
  const [settings, blob] = [join(work, 'sea.json'), join(work, 'sea.blob')];
  writeFileSync(
    settings,
    JSON.stringify({
      main: basename(main),
      output: blob,
      assets: Object.fromEntries(assets.map((path) => [basename(path), path])),
      useCodeCache: true,
      disableExperimentalSEAWarning: true,
    }),
  );
  execFileSync(process.execPath, ['--experimental-sea-config', settings], { cwd: work, stdio: 'pipe' });
  copyFileSync(process.execPath, output);
  chmodSync(output, 0o755);
  const postject = ['node_modules/postject/dist/cli.js', output, 'NODE_SEA_BLOB', blob, '--sentinel-fuse', FUSE];
  execFileSync(process.execPath, postject, { stdio: 'pipe' });
  return noticesText([nodeNotice, ...packageNotices(inputs)]);
}

/**
 * An executable takes one CommonJS script, which can load nothing but Node's own modules.
 * @param {string[]} entryPoints
 * @param {string} outdir
 */
async function bundle(entryPoints, outdir) {
  const { metafile } = await build({
    entryPoints,
    entryNames: '[name]',
    outdir,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': JSON.stringify(OWN_URL) },
    banner: { js: PRELUDE },
    // Native code cannot be embedded. The queue's library has the same in JavaScript.
    external: ['msgpackr-extract'],
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

function nodeLicence() {
  const prefix = dirname(dirname(process.execPath));
  const places = ['LICENSE', 'share/doc/nodejs/LICENSE', 'share/doc/nodejs/copyright'].map((path) =>
    join(prefix, path),
  );
  const found = [process.env.NODE_LICENSE, ...places].find((path) => path && existsSync(path));
  if (!found) throw new Error(`Node's licence is not in ${places.join(' or ')}. Set NODE_LICENSE to its path.`);
  return readFileSync(found, 'utf8');
}
