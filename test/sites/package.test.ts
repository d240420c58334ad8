import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { commands } from '../../packages/cli/src/commands/index.js';
import { buildExecutable } from '../../scripts/package/executable.js';
import { loginsOf, twoContexts } from '../cli/two-contexts.js';
import { envelope, PARAMETERS } from '../soap/requests.js';
import { cliJson, runCli, sampleSource, sampleTarget, startCli, tempDirectory, tempPath } from '../support/index.js';
import { startRedis } from '../support/redis.js';
import { startS3Server } from '../support/s3-server.js';
import { age, filmArrived, newKey, smallInstallation } from '../transport/small-move.js';

const CHECKOUT = join(import.meta.dirname, '../..');
const { version } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const run = (command, ...args) => promisify(execFile)(command, args, { cwd: CHECKOUT, maxBuffer: 2 ** 26 });

let release: string;
let deb: string;
/** Where the package is unpacked. */
let root: string;
let executable: string;
beforeAll(async () => {
  [release, root] = [tempDirectory(), tempDirectory()];
  await run(process.execPath, 'scripts/package/main.js', release);
  deb = join(
    release,
    readdirSync(release).find((name) => name.endsWith('.deb')),
  );
  await run('dpkg-deb', '--extract', deb, root);
  executable = join(root, 'usr/bin/usercopy');
}, 600_000);

const installed = (path) => readFileSync(join(root, path), 'utf8');

describe('the Debian package', () => {
  test('holds the executable that lies beside it, and the checksums are right', async () => {
    const alone = join(release, `usercopy-${version}-linux-${process.arch}`);
    expect(readFileSync(alone).equals(readFileSync(executable))).toBe(true);
    const { stdout } = await run('sh', '-c', 'cd "$0" && LC_ALL=C sha256sum --check SHA256SUMS', release);
    expect(stdout.match(/: OK$/gm)).toHaveLength(3);
  });

  test('needs no Node, and gives every file to root, readable by all', async () => {
    const { stdout: fields } = await run('dpkg-deb', '--field', deb, 'Version', 'Depends');
    expect(fields).toMatch(/^Version: \d.*\nDepends: libc6 \(>= 2\.\d+\), libstdc\+\+6, libgcc-s1 \| libgcc1\n$/);
    const lines = (await run('dpkg-deb', '--contents', deb)).stdout.trim().split('\n');
    expect(lines.filter((line) => !/^(drwxr-xr-x|-rw-r--r--) root\/root /.test(line))).toEqual([
      expect.stringMatching(/^-rwxr-xr-x root\/root .* \.\/usr\/bin\/usercopy$/),
    ]);
  });

  test('has a man page for each command, which man renders without a warning', async () => {
    for (const page of ['usercopy', ...commands.map(({ name }) => `usercopy-${name}`)]) {
      const { stdout, stderr } = await run('man', '--warnings', '--manpath', join(root, 'usr/share/man'), page);
      expect([page, stderr]).toEqual([page, '']);
      expect(stdout).toMatch(new RegExp(`NAME\\s+${page} . .*SYNOPSIS.*EXAMPLES`, 's'));
    }
  });

  test('has the completions, the systemd unit, and the notices of Node and of the packages', () => {
    expect(installed('usr/share/bash-completion/completions/usercopy')).toContain('complete -F _usercopy usercopy');
    expect(installed('usr/share/zsh/vendor-completions/_usercopy')).toMatch(/^#compdef usercopy\n/);
    expect(installed('usr/share/fish/vendor_completions.d/usercopy.fish')).toContain('complete -c usercopy');
    expect(installed('usr/lib/systemd/system/usercopy.service')).toMatch(/^ExecStart=.*usercopy serve/m);
    const notices = installed('usr/share/doc/usercopy/copyright');
    for (const name of ['Node\\.js', 'mysql2', 'bullmq', 'age-encryption', '@aws-sdk/client-s3']) {
      expect(notices).toMatch(new RegExp(`^${name} \\d.*\\n\\n(.*\\n){0,5}.*(Copyright|Apache License)`, 'm'));
    }
  });

  test('has the manual, with every file that it links to', () => {
    const manual = join(root, 'usr/share/doc/usercopy');
    const pages = readdirSync(manual, { recursive: true }).filter((path) => path.endsWith('.md'));
    const links = pages.flatMap((page) =>
      [...readFileSync(join(manual, page), 'utf8').matchAll(/\]\((?!\w+:)([^)#]+)/g)].map(([, to]) =>
        join(dirname(page), to),
      ),
    );
    expect(links).toContain('docs/installing.md');
    expect(links.filter((path) => !existsSync(join(manual, path)))).toEqual([]);
  });
});

describe('with no Node on the PATH, the executable', () => {
  const used = new Set<string>();
  const start = (args, options) => {
    used.add(args[0]);
    return startCli(args, { executable, ...options });
  };
  /** Runs a line that must succeed, and returns its JSON. */
  const usercopy = (line, options = {}) => {
    used.add(line.split(' ')[0]);
    return cliJson(line.split(' '), { executable, ...options });
  };

  test('tells its version, helps, completes, and refuses with the usual code', async () => {
    expect(await usercopy('--version')).toEqual({ ok: true, version });
    expect((await usercopy('help copy')).help).toContain('--to-context');
    expect((await usercopy('completion zsh')).script).toContain('#compdef');
    expect((await runCli(['validate', '-'], { executable, input: 'not a zip' })).code).toBe(3);
  });

  test('moves the sample user, and shows what the archive holds', async () => {
    const cwd = tempDirectory();
    const [source, target] = [
      { cwd, on: await sampleSource() },
      { cwd, on: await sampleTarget() },
    ];
    expect((await usercopy('users -c 7001', source)).users).toContainEqual(expect.objectContaining({ login: 'anna' }));
    await usercopy('doctor -c 42', target);
    await usercopy('export -c 7001 -u anna --include all -o anna.zip', source);
    await usercopy('validate anna.zip', { cwd });
    await usercopy('inspect anna.zip --html anna.html', { cwd });
    await usercopy('extract anna.zip -o anna', { cwd });
    await usercopy('redact anna.zip -o ticket.zip', { cwd });
    expect(await usercopy('import anna.zip -c 42', target)).toMatchObject({ userId: 9101 });
    expect(await usercopy('verify anna.zip -c 42 -u anna', target)).toMatchObject({ equal: true });
    expect(await usercopy('doctor -c 42', target)).toMatchObject({ usable: true });
    expect(await usercopy('users -c 42', target)).toMatchObject({ contextId: 42 });
    expect(await usercopy('undo anna.zip -c 42', target)).toMatchObject({ login: 'anna', into: false });
    expect(await usercopy('cleanup', target)).toMatchObject({ imports: [] });

    const script = readFileSync(join(CHECKOUT, 'dist/command/script.js'), 'utf8');
    expect(readFileSync(join(cwd, 'anna.html'), 'utf8')).toContain(script);
    expect(readdirSync(join(cwd, 'anna'), { recursive: true }).join(' ')).toMatch(/\.vcf.*\.ics|\.ics.*\.vcf/);
  });

  test('copies a file that is large enough for its worker threads', async () => {
    const on = await smallInstallation();
    expect(await usercopy('copy -c 1 -d 2 -u anna', { on })).toMatchObject({ verification: { equal: true } });
    expect(await filmArrived(on)).toBe(true);
  });

  test('encrypts with a key and with a passphrase, and keeps an archive in S3', async () => {
    const [on, key, cwd] = [await smallInstallation(), await newKey(), tempDirectory()];
    const bucket = await (await startS3Server()).bucket();
    const options = { on, cwd, env: bucket.awsEnvironment() };
    await usercopy(`export -c 1 -u anna --encrypt-to ${key.recipient} -o s3://${bucket.name}/anna.age`, options);
    writeFileSync(join(cwd, 'anna.age'), await bucket.get('anna.age'));
    await age('age', '--decrypt', '--identity', key.file, '--output', join(cwd, 'plain.zip'), join(cwd, 'anna.age'));
    await usercopy(`import s3://${bucket.name}/anna.age -c 2 --identity ${key.file}`, options);
    expect(await filmArrived(on)).toBe(true);

    const env = { USERCOPY_PASSPHRASE: 'correct horse' };
    await usercopy('redact plain.zip -o ticket.age', { cwd, env });
    await usercopy('validate ticket.age', { cwd, env });
  });

  test('hands a batch to a worker', async () => {
    const [on, { url }, list] = [await twoContexts(), await startRedis(), tempPath('users.csv')];
    writeFileSync(list, 'user,from_context,to_context\nanna,1,2\n');
    const worker = start(['worker', '--queue', url], { on });
    expect(await usercopy(`batch ${list} --queue ${url}`, { on })).toMatchObject({ moved: 1 });
    worker.child.kill('SIGTERM');
    expect((await worker.result).stdout).toContain('anna');
    expect(await loginsOf(on, 2)).toContainEqual([5, 'anna']);
  });

  test("answers OX's SOAP call and its old command line", async () => {
    const on = await twoContexts();
    const service = start(['serve', '--port', 0, '--rmi-port', 0], { on });
    let log = '';
    service.child.stdout.on('data', (chunk) => (log += chunk));
    const url = await vi.waitUntil(() => /"(http:.*?)"/.exec(log)?.[1], { timeout: 120_000 });
    expect(await (await fetch(`${url}?wsdl`)).text()).toContain('copyUser');
    const call = { method: 'POST', headers: { 'Content-Type': 'text/xml' }, body: envelope(PARAMETERS) };
    expect(await (await fetch(url, call)).text()).toContain('<d:id>5</d:id>');
    service.child.kill('SIGTERM');
    expect((await service.result).code).toBe(0);

    const { stdout } = await runCli('-c 2 -d 1 -u carl -A oxadminmaster -P secret'.split(' '), { on, executable });
    expect(stdout).toBe('user carl copied from context 2 to context 1 with new user id 5\n');
  });

  test("runs the Kubernetes Job's arguments, on a configuration that is laid out as a mounted Secret", async () => {
    const on = await twoContexts();
    const secret = tempDirectory();
    cpSync(on.oxConfig, join(secret, '..2026_01_01_00_00_00.1'), { recursive: true });
    symlinkSync('..2026_01_01_00_00_00.1', join(secret, '..data'));
    for (const name of readdirSync(on.oxConfig)) symlinkSync(join('..data', name), join(secret, name));
    const [, job] = parseAllDocuments(readFileSync(join(CHECKOUT, 'samples/kubernetes/job.yaml'), 'utf8'));
    const [{ args, env, volumeMounts }] = job.toJS().spec.template.spec.containers;
    const mounted = (path) => {
      const { name } = volumeMounts.find(({ mountPath }) => mountPath === path);
      return name === 'ox-config' ? secret : tempDirectory();
    };
    const options = { env: Object.fromEntries(env.map(({ name, value }) => [name, mounted(value)])) };

    await usercopy(args.join(' '), options);
    expect(await loginsOf(on, 2)).not.toContainEqual([5, 'anna']);
    await usercopy(args.join(' ').replace(' --dry-run', ''), options);
    expect(await loginsOf(on, 2)).toContainEqual([5, 'anna']);
  });

  test('has now run every command', () => {
    expect(commands.map(({ name }) => name).filter((name) => !used.has(name))).toEqual([]);
  });
});

test('a thread file starts from inside an executable', async () => {
  const work = tempDirectory();
  const [main, thread] = ['main.js', 'echo.thread.js'].map((name) => join(work, 'source', name));
  const output = join(work, 'program');
  mkdirSync(dirname(main));
  writeFileSync(thread, "import { parentPort } from 'node:worker_threads'; parentPort.postMessage('Hello');");
  writeFileSync(
    main,
    `import { startThread } from ${JSON.stringify(join(CHECKOUT, 'dist/runtime/src/index.js'))};
     startThread(new URL('./echo.thread.js', import.meta.url)).on('message', console.log);`,
  );
  await buildExecutable({ main, threads: [thread], files: [], work, output });
  expect(await run(output)).toEqual({ stdout: 'Hello\n', stderr: '' });
});
