import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { tempDirectory, tempPath } from '../../../test/support/temp-directory.js';
import { writeArchive } from '../src/index.js';
import { CONTENT, ending, failureOf, noise, readAll, streamOf, writeSample } from './sample-archive.js';

const MIB = 2 ** 20;
const never = new Promise(() => {});

function writeFile(output, blob, options = {}) {
  return writeArchive(output, options, async (writer) => {
    await writer.addBlobs(streamOf({ name: 'Plan.odt', ...blob }));
    return ending([{ length: blob.size }]);
  });
}

describe('a path', () => {
  test('that exists is refused before any work, and replaced with force', async () => {
    const path = tempPath('taken.zip');
    writeFileSync(path, 'mine', { mode: 0o644 });
    const fill = vi.fn();
    expect(await failureOf(writeArchive(path, {}, fill))).toMatchObject({ name: 'UsageError', code: 'output-exists' });
    expect(fill).not.toHaveBeenCalled();

    await writeSample(path, { force: true });
    expect(await readAll(path)).toEqual(CONTENT);
    expect(lstatSync(path).mode).toBe(0o100600);
    expect(readdirSync(dirname(path))).toEqual(['taken.zip']);
  });

  test('that is taken while the archive is written keeps its content', async () => {
    const path = tempPath('raced.zip');
    const written = writeArchive(path, {}, async () => {
      writeFileSync(path, 'mine', { flag: 'wx' });
      return ending();
    });
    expect(await failureOf(written)).toMatchObject({ name: 'UsageError', code: 'output-exists' });
    expect(readFileSync(path, 'utf8')).toBe('mine');
    expect(readdirSync(dirname(path))).toEqual(['raced.zip']);
  });

  test('keeps its old content when a forced write fails', async () => {
    const path = tempPath('old.zip');
    writeFileSync(path, 'old');
    await expect(writeArchive(path, { force: true }, () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(readFileSync(path, 'utf8')).toBe('old');
  });

  test('in a missing directory, or that is a directory, is a usage error', async () => {
    const missing = await failureOf(writeSample(join(tempPath('gone'), 'a.zip')));
    expect(missing).toMatchObject({ name: 'UsageError', code: 'output-directory-missing' });
    const directory = await failureOf(writeSample(tempDirectory(), { force: true }));
    expect(directory).toMatchObject({ name: 'UsageError', code: 'output-not-a-file' });
  });

  test('that is a link or a named pipe stays one', async () => {
    const [file, link, pipe] = [tempPath('file'), tempPath('link'), tempPath('pipe')];
    writeFileSync(file, '');
    symlinkSync(file, link);
    await writeSample(link, { force: true });
    expect(await readAll(file)).toEqual(CONTENT);

    execFileSync('mkfifo', [pipe]);
    const [content] = await Promise.all([readAll(pipe), writeSample(pipe, { force: true })]);
    expect(content).toEqual(CONTENT);
    expect([lstatSync(link).isSymbolicLink(), lstatSync(pipe).isFIFO()]).toEqual([true, true]);
  });

  test('that is a named pipe without a reader waits until the signal fires', async () => {
    const pipe = tempPath('pipe');
    execFileSync('mkfifo', [pipe]);
    expect((await failureOf(writeSample(pipe, { signal: AbortSignal.timeout(100) }))).name).toBe('InterruptedError');
  });
});

describe.each([
  ['a small file', 1000],
  ['a large file', 3 * MIB],
])('nothing is left when %s', (_, size) => {
  test('fails halfway', async () => {
    const path = tempPath('a.zip');
    const cause = new Error('disk on fire');
    async function* open() {
      yield noise(size / 2);
      throw cause;
    }
    await expect(writeFile(path, { size, open })).rejects.toBe(cause);
    expect(readdirSync(dirname(path))).toEqual([]);
  });

  test.each([-1, 1])('is off its announced size by %d', async (difference) => {
    const path = tempPath('a.zip');
    expect(await failureOf(writeFile(path, { size, open: () => streamOf(noise(size + difference)) }))).toMatchObject({
      name: 'FailureError',
      code: 'file-size-changed',
      message: expect.stringContaining('Plan.odt'),
    });
    expect(readdirSync(dirname(path))).toEqual([]);
  });

  test('stalls and the signal fires', async () => {
    const path = tempPath('a.zip');
    const abort = new AbortController();
    async function* open() {
      yield noise(size / 2);
      abort.abort();
      await never;
    }
    vi.stubEnv('TMPDIR', dirname(path));
    const failure = await failureOf(writeFile(path, { size, open }, { signal: abort.signal }));
    vi.unstubAllEnvs();
    expect(failure.name).toBe('InterruptedError');
    expect(readdirSync(dirname(path))).toEqual([]);
    if (process.platform === 'linux') {
      const held = execFileSync('sh', ['-c', `ls -l /proc/${process.pid}/fd || true`], { encoding: 'utf8' });
      expect([held.includes('->'), held.includes(dirname(path))]).toEqual([true, false]);
    }
  });
});

test('a failed table fails the archive even if the caller goes on', async () => {
  const path = tempPath('a.zip');
  async function* lines() {
    yield ['{}'];
    throw new Error('connection lost');
  }
  const written = writeArchive(path, {}, async (writer) => {
    await writer.addTable('contacts', 'prg_contacts', {}, lines()).catch(() => {});
    return ending();
  });
  await expect(written).rejects.toThrow('connection lost');
  expect(readdirSync(dirname(path))).toEqual([]);
});

describe('a stream', () => {
  test('is ended on success, and left open on failure', async () => {
    const stream = new PassThrough();
    const [content] = await Promise.all([readAll(stream), writeSample(stream)]);
    expect(content).toEqual(CONTENT);

    const other = new PassThrough().resume();
    await expect(writeArchive(other, {}, () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(other.writableEnded).toBe(false);
  });

  test('whose receiver exits early is a clear failure', async () => {
    const receiver = spawn('head', ['-c', '10'], { stdio: ['pipe', 'ignore', 'ignore'] });
    const closed = once(receiver, 'close');
    const failure = await failureOf(writeSample(receiver.stdin, { files: [noise(3 * MIB)] }));
    expect(failure).toMatchObject({ name: 'FailureError', code: 'output-closed' });
    await closed;
  });

  test('that is closed already is a clear failure', async () => {
    const stream = new PassThrough().destroy();
    await once(stream, 'close');
    expect(await failureOf(writeSample(stream))).toMatchObject({ name: 'FailureError', code: 'output-closed' });
  });

  test('that fails at its very end fails the archive', async () => {
    const stream = new Writable({ write: (_, __, done) => done(), final: (done) => done(new Error('no room')) });
    expect(await failureOf(writeSample(stream))).toMatchObject({
      code: 'output-failed',
      message: expect.stringContaining('no room'),
    });
  });

  test.each([
    ['plain', undefined],
    ['encrypted', { recipients: ['age1ql3z7hjy54pw3hyww5ayyfg7zqgvc7w3j2elw8zmrj2kg5sfn9aqmcac8p'] }],
  ])('that takes nothing holds the source back, which is closed on abort (%s)', async (_, encryption) => {
    const chunk = noise(MIB);
    let delivered = 0;
    let closed = false;
    async function* open() {
      try {
        for (; delivered < 200; delivered++) yield chunk;
      } finally {
        closed = true;
      }
    }
    const abort = new AbortController();
    const stuck = new Writable({ write() {} });
    const failure = failureOf(writeFile(stuck, { size: 200 * MIB, open }, { signal: abort.signal, encryption }));
    let seen = -1;
    const atRest = () => {
      const moved = delivered !== seen;
      seen = delivered;
      return delivered > 0 && !moved;
    };
    await vi.waitUntil(atRest, { interval: 200, timeout: 60_000 });
    abort.abort();
    expect((await failure).name).toBe('InterruptedError');
    expect(delivered).toBeLessThan(32);
    expect(closed).toBe(true);
  });
});
