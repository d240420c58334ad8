import { beforeAll, describe, expect, test } from 'vitest';
import { cliJson, type Installation, runCli, snapshot, startCli } from '../support/index.js';
import { startS3Proxy } from '../support/s3-proxy.js';
import { startS3Server, type TestBucket } from '../support/s3-server.js';
import { exporting, filmArrived, importing, newKey, smallInstallation } from './small-move.js';

let source: Installation;
let target: Installation;

beforeAll(async () => {
  [source, target] = [await smallInstallation(), await smallInstallation()];
});

describe('a pipe', () => {
  test('moves a user between two installations', async () => {
    const on = await smallInstallation();
    const [sender, receiver] = [startCli(exporting('-'), { on: source }), startCli(importing('-'), { on })];
    sender.child.stdout.pipe(receiver.child.stdin);
    expect([(await sender.result).code, (await receiver.result).code, await filmArrived(on)]).toEqual([0, 0, true]);
  });

  test('carries an archive into redact and out of it', async () => {
    const exported = await runCli(exporting('-'), { on: source });
    const redacted = await runCli(['redact', '-', '-o', '-'], { input: exported.stdoutBytes });
    expect(redacted.stderr).toContain('Wrote the redacted archive to stdout');
    expect((await runCli(['validate', '-'], { input: redacted.stdoutBytes })).stdout).toContain('redacted archive of');
  });

  test.each(['plain', 'encrypted'])('that is cut fails both sides of a move (%s)', async (form) => {
    const key = form === 'encrypted' && (await newKey());
    const before = await snapshot(target);
    const sender = startCli([...exporting('-'), ...(key ? ['--encrypt-to', key.recipient] : [])], { on: source });
    const receiver = startCli([...importing('-'), ...(key ? ['--identity', key.file] : [])], { on: target });
    let passed = 0;
    sender.child.stdout.on('data', (chunk) => {
      if (passed > 1_000_000) return;
      receiver.child.stdin.write(chunk);
      passed += chunk.length;
      if (passed <= 1_000_000) return;
      sender.child.stdout.destroy();
      receiver.child.stdin.end();
    });
    expect(await sender.result).toMatchObject({ code: 1, stderr: expect.stringMatching(/closed|pipe/) });
    expect(await receiver.result).toMatchObject({ code: 3, stderr: expect.stringMatching(/truncated|cut/) });
    expect(await snapshot(target)).toEqual(before);
  });

  test('that stays empty, because the export failed, fails the import', async () => {
    const exported = await runCli(['export', '--context', 1, '--user', 'nobody', '-o', '-', '--json'], { on: source });
    expect([exported.code, exported.stdout]).toEqual([4, '']);
    const imported = await runCli(importing('-'), { on: target, input: '' });
    expect(imported).toMatchObject({ code: 3, stderr: expect.stringContaining('empty') });
  });
});

describe('an S3 object', () => {
  let bucket: TestBucket;
  beforeAll(async () => {
    bucket = await (await startS3Server()).bucket();
  });

  test('carries an encrypted archive, and is replaced only with --force', async () => {
    const [key, on, env] = [await newKey(), await smallInstallation(), bucket.awsEnvironment()];
    const url = `s3://${bucket.name}/moves/anna ö.age`;
    const writing = [...exporting(url), '--encrypt-to', key.recipient];
    await cliJson(writing, { on: source, env });
    expect((await bucket.get('moves/anna ö.age')).toString('latin1', 0, 21)).toBe('age-encryption.org/v1');
    expect((await runCli(writing, { on: source, env })).code).toBe(2);
    await cliJson([...writing, '--force'], { on: source, env });
    await cliJson([...importing(url), '--identity', key.file], { on, env });
    expect(await filmArrived(on)).toBe(true);
  });

  test('that does not exist is wrong usage', async () => {
    const result = await runCli(['inspect', `s3://${bucket.name}/none.zip`], { env: bucket.awsEnvironment() });
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('none.zip does not exist') });
  });

  test('whose upload fails leaves no object and no parts', async () => {
    const proxy = await startS3Proxy(bucket.server.endpoint);
    proxy.failNext(/^PUT .*partNumber=2/, { status: 403, code: 'AccessDenied' }, 99);
    const env = bucket.awsEnvironment(proxy.endpoint);
    expect((await runCli(exporting(`s3://${bucket.name}/failed.zip`), { on: source, env })).code).toBe(1);
    expect([(await bucket.sizes())['failed.zip'], await bucket.unfinishedUploads()]).toEqual([undefined, []]);
  });
});
