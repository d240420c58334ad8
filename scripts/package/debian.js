import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

const COMPLETIONS = {
  bash: 'usr/share/bash-completion/completions/usercopy',
  zsh: 'usr/share/zsh/vendor-completions/_usercopy',
  fish: 'usr/share/fish/vendor_completions.d/usercopy.fish',
};
const COMMAND = 'usr/bin/usercopy';
const MANUAL = 'usr/share/doc/usercopy';

/** @typedef {{ version: string, description: string, files: string[] }} Manifest */

/**
 * Writes the Debian package into `directory`, and returns its path. It has no scripts, so it starts no service.
 * @param {{ manifest: Manifest, executable: string, notices: string, work: string, directory: string }} parts
 */
export function buildDebianPackage({ manifest, executable, notices, work, directory }) {
  const contents = contentsOf(manifest, executable, notices);
  const architecture = execFileSync('dpkg', ['--print-architecture'], { encoding: 'utf8' }).trim();
  // To Debian, 1.0.0~beta comes before 1.0.0.
  const version = manifest.version.replace('-', '~');
  const bytes = [...contents.values()].reduce((sum, content) => sum + content.length, 0);
  const sums = [...contents].map(([path, content]) => `${createHash('md5').update(content).digest('hex')}  ${path}\n`);
  contents.set('DEBIAN/md5sums', Buffer.from(sums.join('')));
  contents.set('DEBIAN/control', Buffer.from(control({ ...manifest, version, architecture, bytes })));

  const root = join(work, 'debian');
  for (const [path, content] of contents) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  // The modes must not depend on the builder's umask.
  for (const path of ['', ...readdirSync(root, { recursive: true, encoding: 'utf8' })]) {
    chmodSync(join(root, path), path === COMMAND || !contents.has(path) ? 0o755 : 0o644);
  }
  const output = join(directory, `usercopy_${version}_${architecture}.deb`);
  execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', root, output], { stdio: 'pipe' });
  return output;
}

/**
 * @param {Manifest} manifest
 * @param {string} executable
 * @param {string} notices
 */
function contentsOf({ files }, executable, notices) {
  /** @type {Map<string, Buffer>} */
  const contents = new Map();
  contents.set(COMMAND, readFileSync(executable));
  contents.set('usr/lib/systemd/system/usercopy.service', readFileSync('samples/systemd/usercopy.service'));
  contents.set(`${MANUAL}/copyright`, Buffer.from(notices));
  for (const [shell, path] of Object.entries(COMPLETIONS)) {
    contents.set(path, execFileSync(executable, ['completion', shell]));
  }
  for (const page of readdirSync('dist/man')) {
    contents.set(`usr/share/man/man1/${page}.gz`, gzipSync(readFileSync(join('dist/man', page)), { level: 9 }));
  }
  // The manual is what npm would install beside the code.
  for (const path of ['README.md', ...files.filter((each) => !/^!?dist\b/.test(each))].flatMap(filesAt)) {
    contents.set(`${MANUAL}/${path}`, readFileSync(path));
  }
  return contents;
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesAt(path) {
  return statSync(path).isFile() ? [path] : readdirSync(path).flatMap((name) => filesAt(join(path, name)));
}

/** @param {{ version: string, description: string, architecture: string, bytes: number }} facts */
function control({ version, description, architecture, bytes }) {
  const { header } = /** @type {{ header: { glibcVersionCompiler: string } }} */ (process.report.getReport());
  const { DEBFULLNAME = 'usercopy maintainers', DEBEMAIL = 'root@localhost' } = process.env;
  return `Package: usercopy
Version: ${version}
Architecture: ${architecture}
Maintainer: ${DEBFULLNAME} <${DEBEMAIL}>
Installed-Size: ${Math.ceil(bytes / 1024)}
Depends: libc6 (>= ${header.glibcVersionCompiler}), libstdc++6, libgcc-s1 | libgcc1
Section: admin
Priority: optional
Description: move OX App Suite users between contexts and hosts
 ${description}.
 .
 The command includes Node.js, so the host needs none.
`;
}
