// Makes the executable and the Debian package from dist/, in release/ or in the directory that is named.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { MAIN, OWN_FILES, threadFiles } from '../bundle-command.js';
import { buildDebianPackage } from './debian.js';
import { buildExecutable } from './executable.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const directory = resolve(process.argv[2] ?? 'release');
mkdirSync(directory, { recursive: true });
// Files of another version would make `usercopy_*.deb` ambiguous.
for (const name of readdirSync(directory)) {
  if (/^usercopy(-.*-linux-\w+|_.*\.deb)$/.test(name)) rmSync(join(directory, name));
}

const work = mkdtempSync(join(tmpdir(), 'usercopy-package-'));
try {
  const executable = join(directory, `usercopy-${manifest.version}-linux-${process.arch}`);
  const files = [...OWN_FILES, 'dist/package.json'].map((path) => resolve(path));
  const notices = await buildExecutable({ main: MAIN, threads: threadFiles(), files, work, output: executable });
  const noticesFile = join(directory, 'NOTICES.txt');
  writeFileSync(noticesFile, notices);
  const made = [executable, noticesFile, buildDebianPackage({ manifest, executable, notices, work, directory })];
  const sums = made.map(
    (path) => `${createHash('sha256').update(readFileSync(path)).digest('hex')}  ${basename(path)}\n`,
  );
  writeFileSync(join(directory, 'SHA256SUMS'), sums.join(''));
  console.log(made.join('\n'));
} finally {
  rmSync(work, { recursive: true, force: true });
}
