import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { onCleanup } from '../../../test/support/cleanup.js';
import { tempDirectory } from '../../../test/support/temp-directory.js';
import { openFilestore } from '../src/index.js';
import { contentOf, filestoreContract, SEED } from './contract.js';

const IS_ROOT = process.geteuid() === 0;
const OX = IS_ROOT ? { uid: 4242, gid: 4343 } : { uid: process.geteuid(), gid: process.getegid() };

async function open() {
  const base = tempDirectory();
  const directory = join(base, '1_ctx_store');
  const store = await openFilestore({ scheme: 'file', directory });
  const tree = () => readdirSync(base, { recursive: true }).sort();
  const stored = () =>
    tree()
      .filter((path) => statSync(join(base, path)).isFile())
      .map((path) => path.replace('1_ctx_store/', ''));
  return { base, directory, store, tree, stored };
}

function put(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

/** Permissions do not bind root. */
function becomeUnprivileged() {
  if (!IS_ROOT) return;
  process.seteuid(OX.uid);
  onCleanup(() => process.seteuid(0));
}

describe('the contract', () => filestoreContract(open));

test('both of the layouts are read', async () => {
  const { directory, store } = await open();
  put(join(directory, '00/01/ff'), 'legacy');
  put(join(directory, 'hashed/42/75/a8/3f2b8c1e9a474d06b5e1c07d52f8a934'), 'hashed');
  expect(await text(store.read('00/01/ff'))).toBe('legacy');
  expect(await text(store.read('hashed/42/75/a8/3f2b8c1e9a474d06b5e1c07d52f8a934'))).toBe('hashed');
});

test("new locations lie where OX's formula puts their UUID, 256 to a directory", async () => {
  const oxLocation = (uuid) => {
    const hash = uuid.match(/.{8}/g).reduce((all, word) => all ^ Number.parseInt(word, 16), 0) >>> 0;
    return `hashed/${hash.toString(16).padEnd(6, '0').slice(0, 6).match(/../g).join('/')}/${uuid}`;
  };
  expect(oxLocation('3f2b8c1e9a474d06b5e1c07d52f8a934')).toBe('hashed/42/75/a8/3f2b8c1e9a474d06b5e1c07d52f8a934');
  const { store } = await open();
  const locations = Array.from({ length: 25_600 }, (_, index) => store.locate(SEED, index));
  expect(locations.filter((location) => location !== oxLocation(location.slice(-32)))).toEqual([]);
  expect(new Set(locations.map((location) => dirname(location))).size).toBe(100);
});

test('a seed keeps its locations, as journals of earlier versions rely on them', async () => {
  expect((await open()).store.locate(SEED, 300)).toBe('hashed/13/d5/8d/67a31ec7f7724b3aba77830339735b10');
});

test.each([
  ['a file', 'hashed/link', '1_ctx_store_other/secret', 'hashed/link'],
  ['a directory', 'hashed/aa', '1_ctx_store_other', 'hashed/aa/secret'],
])('a link to %s outside the store is not read', async (_, link, target, location) => {
  const { base, directory, store } = await open();
  put(join(base, '1_ctx_store_other/secret'), 'not yours');
  mkdirSync(join(directory, 'hashed'), { recursive: true });
  symlinkSync(join(base, target), join(directory, link));
  if (link === location)
    await expect(store.sizes([location])).rejects.toMatchObject({ code: 'location-outside-filestore' });
  await expect(buffer(store.read(location))).rejects.toMatchObject({ code: 'location-outside-filestore' });
});

test('nothing is written or removed through a link out of the store', async () => {
  const { base, directory, store } = await open();
  put(join(base, 'other/secret'), 'not yours');
  mkdirSync(join(base, 'other/empty'));
  mkdirSync(directory);
  symlinkSync(join(base, 'other'), join(directory, 'hashed'));
  for (const call of [
    () => store.checkWritable(1),
    () => store.write('hashed/aa/new', contentOf('a')),
    () => store.remove(['hashed/secret'], { root: true }),
    () => store.remove(['hashed/empty/absent/file'], { root: true }),
  ]) {
    await expect(call()).rejects.toMatchObject({ code: 'location-outside-filestore' });
  }
  expect(readdirSync(join(base, 'other')).sort()).toEqual(['empty', 'secret']);
});

test('a store that is itself a link works, and so do links inside it', async () => {
  const { base, directory, store } = await open();
  put(join(base, 'volume/00/00/01'), 'moved');
  symlinkSync(join(base, 'volume'), directory);
  symlinkSync('01', join(directory, '00/00/02'));
  expect(await text(store.read('00/00/02'))).toBe('moved');
  await store.write('hashed/aa/new', contentOf('new'));
  expect(readFileSync(join(base, 'volume/hashed/aa/new'), 'utf8')).toBe('new');
  await store.remove(['hashed/aa/new'], { root: true });
  expect(readdirSync(directory)).toEqual(['00']);
});

test('a directory or a named pipe in the place of a file is an error, not a missing file', async () => {
  const { directory, store } = await open();
  mkdirSync(join(directory, 'folder'), { recursive: true });
  execFileSync('mkfifo', [join(directory, 'pipe')]);
  await expect(store.sizes(['folder'])).rejects.toThrow('it is not a regular file');
  await expect(buffer(store.read('pipe'))).rejects.toThrow('it is not a regular file');
});

test.each(['an existing store', 'a new store'])(
  'what is added to %s gets its owner and mode, whatever the umask',
  async (kind) => {
    const { base, directory, store, tree } = await open();
    const model = kind === 'a new store' ? base : directory;
    mkdirSync(model, { recursive: true });
    chownSync(model, OX.uid, OX.gid);
    chmodSync(model, 0o2770);
    const umask = process.umask(0o077);
    onCleanup(() => process.umask(umask));
    await store.write('hashed/aa/file', contentOf('a'));
    expect(
      tree()
        .map((path) => statSync(join(base, path)))
        .map(({ uid, gid, mode }) => ({ uid, gid, mode: mode & 0o7777 })),
    ).toEqual([
      { ...OX, mode: 0o2770 },
      { ...OX, mode: 0o2770 },
      { ...OX, mode: 0o2770 },
      { ...OX, mode: 0o660 },
    ]);
  },
);

test('an existing file is never replaced', async () => {
  const { directory, store } = await open();
  put(join(directory, 'hashed/taken'), 'first');
  await expect(store.write('hashed/taken', contentOf('second'))).rejects.toThrow('file already exists');
  expect(readFileSync(join(directory, 'hashed/taken'), 'utf8')).toBe('first');
});

test("remove takes the directories that it empties, and the store's own only when asked to", async () => {
  const { store, tree } = await open();
  expect(await store.exists()).toBe(false);
  await store.write('hashed/aa/bb/cc/one', contentOf('a'));
  await store.write('hashed/aa/dd/ee/two', contentOf('a'));
  await store.remove(['hashed/aa/bb/cc/one'], { root: true });
  expect(tree().slice(3)).toEqual([
    '1_ctx_store/hashed/aa/dd',
    '1_ctx_store/hashed/aa/dd/ee',
    '1_ctx_store/hashed/aa/dd/ee/two',
  ]);
  await store.remove(['hashed/aa/dd/ee/two'], { root: false });
  expect(tree()).toEqual(['1_ctx_store']);
  expect(await store.exists()).toBe(true);
  await store.remove([], { root: true });
  expect(tree()).toEqual([]);
});

test('a write makes the directories again that another process has removed', async () => {
  const { directory, store, stored } = await open();
  await store.write('hashed/aa/bb/cc/one', contentOf('a'));
  await (await openFilestore({ scheme: 'file', directory })).remove(['hashed/aa/bb/cc/one'], { root: true });
  await store.write('hashed/aa/bb/cc/two', contentOf('a'));
  await store.flush();
  expect(stored()).toEqual(['hashed/aa/bb/cc/two']);
});

test('many files are synced with one call of sync -f, and without that command one by one', async () => {
  const tools = tempDirectory();
  writeFileSync(join(tools, 'sync'), `#!/bin/sh\necho "$1" >>"${tools}/calls"\n`, { mode: 0o755 });
  onCleanup(() => vi.unstubAllEnvs());
  for (const path of [tools, tempDirectory()]) {
    vi.stubEnv('PATH', path);
    const { store, stored } = await open();
    for (let index = 0; index < 200; index++) await store.write(store.locate(SEED, index), contentOf(''));
    await store.flush();
    expect(stored()).toHaveLength(200);
  }
  expect(readFileSync(join(tools, 'calls'), 'utf8')).toBe('-f\n');
});

test('a filestore that is not mounted is not taken for an empty one', async () => {
  const { base, store } = await open();
  rmSync(base, { recursive: true });
  for (const call of [
    () => store.sizes(['a']),
    () => store.checkWritable(0),
    () => store.write('a', contentOf('a')),
    () => store.remove(['a'], { root: false }),
  ]) {
    await expect(call()).rejects.toMatchObject({
      code: 'filestore-not-found',
      message: expect.stringContaining('--filestore-path'),
    });
  }
});

test('too little free space is found without changing anything', async () => {
  const { store, tree } = await open();
  await expect(store.checkWritable(2 ** 53)).rejects.toMatchObject({ code: 'filestore-full' });
  expect(tree()).toEqual([]);
});

test('a store that may not be written, and a file that may not be read, say who to run as', async () => {
  const { base, directory, store } = await open();
  put(join(directory, 'private'), 'a');
  chmodSync(base, 0o755);
  chmodSync(join(directory, 'private'), 0o000);
  chmodSync(directory, 0o555);
  onCleanup(() => chmodSync(directory, 0o755));
  becomeUnprivileged();
  for (const call of [
    () => store.checkWritable(0),
    () => store.write('new', contentOf('a')),
    () => store.sizes(['private']),
  ]) {
    await expect(call()).rejects.toMatchObject({
      code: 'filestore-access-denied',
      message: expect.stringContaining('or as root'),
    });
  }
});

describe("OX's account", () => {
  async function openAsOx() {
    const opened = await open();
    chownSync(opened.base, OX.uid, OX.gid);
    chmodSync(opened.base, 0o750);
    return opened;
  }

  test.each(['', 'hashed', 'hashed/aa'])(
    'never meets the directory "%s" without a mode below new files',
    async (name) => {
      const { directory, store, stored } = await openAsOx();
      await (await openFilestore({ scheme: 'file', directory })).write('hashed/aa/old', contentOf('a'));
      const unfinished = join(directory, name);
      if (IS_ROOT) chownSync(unfinished, 0, 0);
      chmodSync(unfinished, 0);
      onCleanup(() => chmodSync(unfinished, 0o750));
      const writing = store.write('hashed/aa/new', contentOf('a'));
      // Only root can open such a directory to finish it.
      if (!IS_ROOT) return expect(writing).rejects.toMatchObject({ code: 'filestore-access-denied' });
      await writing;
      expect(statSync(unfinished)).toMatchObject({ ...OX, mode: 0o40750 });
      expect(stored()).toHaveLength(2);
    },
  );

  test('never meets a directory that could not be handed over, as with root_squash', async () => {
    const { base, directory, store, tree } = await open();
    chmodSync(base, 0o777);
    // Whoever is not root cannot give away a directory, and /tmp is root's.
    const name = `${basename(base)}_ctx_store`;
    const squashed = IS_ROOT ? store : await openFilestore({ scheme: 'file', directory: join('/tmp', name) });
    becomeUnprivileged();
    await expect(squashed.write('hashed/aa/new', contentOf('a'))).rejects.toMatchObject({
      code: 'filestore-access-denied',
    });
    expect([existsSync(directory), tree()]).toEqual([false, []]);
    expect(readdirSync('/tmp').filter((entry) => entry.startsWith(name))).toEqual([]);
  });

  test('a directory that a crash left half made is finished by the next write, or removed with the files', async () => {
    const { directory, store, tree } = await openAsOx();
    await store.write('hashed/one', contentOf('a'));
    for (const name of ['aa', 'bb']) mkdirSync(join(directory, `hashed/${name}.usercopy-new`), 0o700);
    await store.write('hashed/aa/two', contentOf('a'));
    expect(statSync(join(directory, 'hashed/aa'))).toMatchObject({ ...OX, mode: 0o40750 });
    await store.remove(['hashed/one', 'hashed/aa/two', 'hashed/bb/cc/three'], { root: true });
    expect(tree()).toEqual([]);
  });

  test('must be able to enter the store, which the check before a write foresees', async () => {
    const { directory, store } = await openAsOx();
    await store.write('hashed/one', contentOf('a'));
    chmodSync(join(directory, 'hashed'), 0o640);
    onCleanup(() => chmodSync(join(directory, 'hashed'), 0o750));
    await expect(store.checkWritable(1)).rejects.toMatchObject({ code: 'filestore-access-denied' });
  });

  test('is told which file or directory is closed to it', async () => {
    const { directory, store } = await openAsOx();
    for (const location of ['hashed/aa/open', 'hashed/aa/closed']) await store.write(location, contentOf('a'));
    chmodSync(join(directory, 'hashed/aa/closed'), 0o240);
    expect(store.accessCheck()('hashed/aa/open')).toBeUndefined();
    expect(store.accessCheck()('hashed/aa/closed')).toBe(
      `${directory}/hashed/aa/closed has the owner ${OX.uid}:${OX.gid} and the mode 240`,
    );
    chmodSync(join(directory, 'hashed'), 0);
    onCleanup(() => chmodSync(join(directory, 'hashed'), 0o750));
    expect(store.accessCheck()('hashed/aa/open')).toBe(
      `${directory}/hashed has the owner ${OX.uid}:${OX.gid} and the mode 000`,
    );
  });
});
